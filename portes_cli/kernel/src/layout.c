/* Where this build keeps each field of kernel.h, so that Python can refuse a stale library. */
#include <stddef.h>
#include <string.h>

#include "kernel.h"

#define IF_NAMED(text, value) if (strcmp(name, text) == 0) return (Index)(value)
#define MODEL(field) IF_NAMED("Model." #field, offsetof(Model, field))
#define SEARCH(field) IF_NAMED("Search." #field, offsetof(Search, field))
#define STEPWISE(field) IF_NAMED("Stepwise." #field, offsetof(Stepwise, field))

/* The version, a structure's size or a field's offset; -1 for any other name. */
EXPORTED Index portes_layout(const char *name) {
    IF_NAMED("version", INTERFACE_VERSION);
    IF_NAMED("Model", sizeof(Model));
    IF_NAMED("Search", sizeof(Search));
    IF_NAMED("Stepwise", sizeof(Stepwise));
    MODEL(family); MODEL(count); MODEL(k); MODEL(n); MODEL(fixed); MODEL(profiled);
    MODEL(series); MODEL(regressors); MODEL(settings); MODEL(constants);
    SEARCH(jobs); SEARCH(tries); SEARCH(iterations); SEARCH(member); SEARCH(member_step);
    SEARCH(tolerance); SEARCH(lower); SEARCH(upper); SEARCH(starts); SEARCH(points); SEARCH(values);
    SEARCH(curvatures); SEARCH(converged); SEARCH(job); SEARCH(turn); SEARCH(workspace);
    STEPWISE(starts_warm); STEPWISE(has_drift);
    STEPWISE(d); STEPWISE(seasonal_d); STEPWISE(iterations); STEPWISE(coarse_tolerance);
    STEPWISE(fine_tolerance); STEPWISE(ar_bound); STEPWISE(ma_bound); STEPWISE(surcharge);
    STEPWISE(members); STEPWISE(most); STEPWISE(without_constant); STEPWISE(with_constant);
    STEPWISE(ranges); STEPWISE(penalties); STEPWISE(offsets); STEPWISE(criteria); STEPWISE(terms);
    STEPWISE(points); STEPWISE(member); STEPWISE(has_begun); STEPWISE(is_due);
    return -1;
}
