/* The families that the kernel knows. A new one is a file, and a line in each of these lists. */
#include "families/arma.c"
#include "families/ets.c"
#include "families/factored.c"
#include "families/fractional.c"
#include "families/gaps.c"
#include "families/garch.c"
#include "families/pulses.c"
#include "families/varma.c"
#include "families/whittle.c"

static const Family *const FAMILIES[] = {
    &arma_family,  &ets_family,    &factored_family, &fractional_family, &gaps_family,
    &garch_family, &pulses_family, &subset_family,   &varma_family,      &whittle_family,
    NULL,
};

/* Its place in the table. */
static Index family_named(const char *name) {
    for (Index place = 0; FAMILIES[place]; place++)
        if (strcmp(FAMILIES[place]->name, name) == 0) return place;
    return NO_FAMILY;
}
