/* The families that the kernel knows. A new one is a file, and a line in each of these lists. */
#include "families/arma.c"
#include "families/ets.c"
#include "families/fractional.c"
#include "families/gaps.c"
#include "families/garch.c"
#include "families/pulses.c"
#include "families/varma.c"
#include "families/whittle.c"

static const Family *const FAMILIES[] = {
    &arma_family,   &ets_family,    &fractional_family, &gaps_family,    &garch_family,
    &pulses_family, &subset_family, &varma_family,      &whittle_family, NULL,
};
