/* The functions that Python calls. This file is the whole kernel at one WIDTH: the build compiles
 * it once for each instruction set, and the names end in the width, as in portes_minimise_4. */
#include "family.h"

#include "polynomials.c"
#include "steps.c"

#include "autocovariances.c"

#include "families.h"

#include "slopes.c"

#include "derivatives.c"

#include "optimiser.c"

#include "stepwise.c"

#define JOINED(name, width) portes_##name##_##width
#define WITH_WIDTH(name, width) JOINED(name, width)
#define ENTRY(name) WITH_WIDTH(name, WIDTH)

EXPORTED Index ENTRY(family)(const char *name) { return family_named(name); }

/* With no starts, for the calls that make single passes. */
static Index workspace_for(const Model *model, Index tries) {
    if (tries > 0) return multistart_workspace(model, tries);
    return model->count + model->k * model->n + FAMILIES[model->family]->workspace(model) +
           regression_workspace(model);
}

/* The bytes of workspace that a call needs, with slack to align them. */
EXPORTED Index ENTRY(workspace)(const Model *model, Index tries) {
    return (workspace_for(model, tries) + 1) * (Index)sizeof(Lanes);
}

EXPORTED Index ENTRY(stepwise_workspace)(const Stepwise *stepwise) {
    return (stepwise_workspace(stepwise) + 1) * (Index)sizeof(Lanes);
}

static Workspace aligned(char *bytes, Index lanes, jmp_buf *overflow) {
    Lanes *start = (Lanes *)(bytes + -(uintptr_t)bytes % sizeof(Lanes));
    return (Workspace){start, start + lanes, overflow};
}

/* A pass whose lanes hold `distinct` consecutive points, and then the last of them again. */
static Pass pass_at(const Model *model, const double *points, Index distinct, Workspace workspace) {
    Lanes *lanes = take(&workspace, model->count);
    for (Index i = 0; i < model->count; i++)
        for (Index lane = 0; lane < WIDTH; lane++)
            lanes[i][lane] = points[smaller(lane, distinct - 1) * model->count + i];
    return pass_of(model, model->series, lanes, workspace, UNDECIDED);
}

/* The objective of the first member at points (size, count) that lie close to the first of them. */
APART Index values_at(const Model *model, const double *points, Index size, double *values,
                      Workspace workspace) {
    Index settled = UNDECIDED, step = model->profiled ? 1 : WIDTH;
    Regression regression = regression_in(model, &workspace);
    for (Index at = 0; at < size; at += step) {
        const double *point = points + at * model->count;
        Pass pass = pass_at(model, point, smaller(step, size - at), workspace);
        if (model->profiled)
            pass.series =
                less_best_regression(model, regression, pass.series, point, pass.workspace);
        pass.settled = settled;
        FAMILIES[model->family]->evaluate(&pass);
        settled = pass.settled;
        for (Index i = at; i < smaller(at + step, size); i++) values[i] = pass.value[i - at];
    }
    return DONE;
}

/* The family's outputs (size, each) for the members (size), each at its own point. Those of
 * a profiled model end in its slopes. */
APART Index outputs_at(const Model *model, const double *points, const Index *members, Index size,
                       double *outputs, Index each, Workspace workspace) {
    Regression regression = regression_in(model, &workspace);
    for (Index at = 0; at < size; at++) {
        const double *point = points + at * model->count;
        Pass pass = pass_at(model, point, 1, workspace);
        pass.series = member_of(model, members[at]);
        pass.outputs = outputs + at * each;
        if (model->profiled) {
            pass.series =
                less_best_regression(model, regression, pass.series, point, pass.workspace);
            memcpy(pass.outputs + each - model->fixed, regression.slopes,
                   (size_t)model->fixed * sizeof(double));
        }
        FAMILIES[model->family]->evaluate(&pass);
    }
    return DONE;
}

/* Turns innovations (size, k, n) into series under one point, in place. */
APART Index generate_at(const Model *model, const double *point, double *series, Index size,
                        Workspace workspace) {
    if (!FAMILIES[model->family]->generate) return NO_GENERATOR;
    Index k = model->k, n = model->n;
    for (Index at = 0; at < size; at += WIDTH) {
        Pass pass = pass_at(model, point, 1, workspace);
        Index used = smaller(WIDTH, size - at);
        Lanes *x = used < WIDTH ? take_zeros(&pass.workspace, k * n) : take(&pass.workspace, k * n);
        double *first = series + at * k * n;
        for (Index i = 0; i < k; i++)
            for (Index t = 0; t < n; t++)
                for (Index lane = 0; lane < used; lane++)
                    x[t * k + i][lane] = first[(lane * k + i) * n + t];
        FAMILIES[model->family]->generate(&pass, x);
        for (Index i = 0; i < k; i++)
            for (Index t = 0; t < n; t++)
                for (Index lane = 0; lane < used; lane++)
                    first[(lane * k + i) * n + t] = x[t * k + i][lane];
    }
    return DONE;
}

/* Returns what the function does, or NO_WORKSPACE if a family takes more than it declared. */
#define RETURN_GUARDED(bytes, tries, function, ...)                                                \
    jmp_buf overflow;                                                                              \
    if (setjmp(overflow)) return NO_WORKSPACE;                                                     \
    return function(model, __VA_ARGS__, aligned(bytes, workspace_for(model, tries), &overflow))

EXPORTED Index ENTRY(minimise)(const Model *model, Search *search) {
    RETURN_GUARDED(search->workspace, search->tries, run_search, search);
}

EXPORTED Index ENTRY(stepwise)(Stepwise *stepwise, char *bytes, Index size) {
    jmp_buf overflow;
    if (setjmp(overflow)) return NO_WORKSPACE;
    return run_stepwise(stepwise, aligned(bytes, size / (Index)sizeof(Lanes) - 1, &overflow));
}

/* The `root_charges` of partials (size, their count). */
EXPORTED Index ENTRY(roots)(const Stepwise *stepwise, const Index *orders, const double *partials,
                            Index size, Index *charges, double *scratch) {
    Index count = orders[0] + orders[1] + orders[2] + orders[3];
    for (Index at = 0; at < size; at++)
        charges[at] = root_charges(stepwise, orders, false, partials + at * count, scratch);
    return DONE;
}

EXPORTED Index ENTRY(values)(const Model *model, const double *points, Index size, double *values,
                             char *bytes) {
    RETURN_GUARDED(bytes, 0, values_at, points, size, values);
}

EXPORTED Index ENTRY(outputs)(const Model *model, const double *points, const Index *members,
                              Index size, double *outputs, Index each, char *bytes) {
    RETURN_GUARDED(bytes, 0, outputs_at, points, members, size, outputs, each);
}

EXPORTED Index ENTRY(generate)(const Model *model, const double *point, double *series, Index size,
                               char *bytes) {
    RETURN_GUARDED(bytes, 0, generate_at, point, series, size);
}
