/* The functions that Python calls. This file is the whole kernel at one WIDTH: the build compiles
 * it once for each instruction set, and the names end in the width, as in portes_minimise_4. */
#include "family.h"

#include "polynomials.c"
#include "steps.c"

#include "autocovariances.c"

#include "families.h"

#include "derivatives.c"

#include "optimiser.c"

#define JOINED(name, width) portes_##name##_##width
#define WITH_WIDTH(name, width) JOINED(name, width)
#define ENTRY(name) WITH_WIDTH(name, WIDTH)

/* The place of a family in the table; -1 if there is none. */
EXPORTED Index ENTRY(family)(const char *name) {
    for (Index place = 0; FAMILIES[place]; place++)
        if (strcmp(FAMILIES[place]->name, name) == 0) return place;
    return -1;
}

/* With no rivals, for the calls that make single passes. */
static Index room_for(const Model *model, Index rivals) {
    if (rivals > 0) return race_room(model, rivals);
    return model->count + model->k * model->n + FAMILIES[model->family]->room(model);
}

/* The bytes of room that a call needs, with slack to align them. */
EXPORTED Index ENTRY(room)(const Model *model, Index rivals) {
    return (room_for(model, rivals) + 1) * (Index)sizeof(Lanes);
}

static Room aligned(char *bytes, const Model *model, Index rivals) {
    Lanes *start = (Lanes *)(bytes + -(uintptr_t)bytes % sizeof(Lanes));
    return (Room){start, start + room_for(model, rivals)};
}

EXPORTED Index ENTRY(minimise)(const Model *model, Search *search) {
    return run_search(model, search, aligned(search->room, model, search->rivals));
}

/* A pass whose lanes hold `distinct` consecutive points, and then the last of them again. */
static Pass pass_at(const Model *model, const double *points, Index distinct, Room room) {
    Lanes *lanes = take(&room, model->count);
    for (Index i = 0; i < model->count; i++)
        for (Index lane = 0; lane < WIDTH; lane++)
            lanes[i][lane] = points[smaller(lane, distinct - 1) * model->count + i];
    return (Pass){model, model->series, lanes, room, UNDECIDED, NULL, ZERO, {{0}}, {0}};
}

/* The objective of the first member at points (size, count) that lie close to the first of them. */
EXPORTED void ENTRY(values)(const Model *model, const double *points, Index size, double *values,
                            char *room) {
    Index settled = UNDECIDED;
    for (Index at = 0; at < size; at += WIDTH) {
        Pass pass = pass_at(model, points + at * model->count, size - at, aligned(room, model, 0));
        pass.settled = settled;
        FAMILIES[model->family]->evaluate(&pass);
        settled = pass.settled;
        for (Index i = at; i < smaller(at + WIDTH, size); i++) values[i] = pass.value[i - at];
    }
}

/* The family's outputs (size, each) for the members (size), each at its own point. */
EXPORTED void ENTRY(outputs)(const Model *model, const double *points, const Index *members,
                             Index size, double *outputs, Index each, char *room) {
    for (Index at = 0; at < size; at++) {
        Pass pass = pass_at(model, points + at * model->count, 1, aligned(room, model, 0));
        pass.series = member_of(model, members[at]);
        pass.outputs = outputs + at * each;
        FAMILIES[model->family]->evaluate(&pass);
    }
}

/* Turns innovations (size, k, n) into series under one point, in place. */
EXPORTED void ENTRY(generate)(const Model *model, const double *point, double *series, Index size,
                              char *room) {
    Index k = model->k, n = model->n;
    for (Index at = 0; at < size; at += WIDTH) {
        Pass pass = pass_at(model, point, 1, aligned(room, model, 0));
        Index used = smaller(WIDTH, size - at);
        Lanes *x = used < WIDTH ? take_zeros(&pass.room, k * n) : take(&pass.room, k * n);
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
}
