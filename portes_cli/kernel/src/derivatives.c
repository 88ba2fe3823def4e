/* The gradient and the Gauss–Newton curvature of a likelihood, by forward differences.
 *
 * Variant 0 is the point itself, and variant i + 1 has parameter i nudged. They fill the lanes of
 * as many passes as they need.
 */
#include "family.h"

/* Near the root of a double's precision, which balances rounding against curvature. */
#define NUDGE 1e-7
/* Rows whose cross-products are taken at once, so that they stay in the cache. */
#define SLAB 64

typedef struct {
    const Model *model;
    Index passes, each; /* the room of one pass */
    Lanes *room, *variants, *changes, *products;
    Term *terms; /* (passes, MOST_TERMS) */
    const double *scales[MOST_TERMS];
    double *nudges;
} Stencil;

static Index passes_for(const Model *model) { return model->count / WIDTH + 1; }

static Index lanes_for(size_t bytes) { return (Index)(bytes / sizeof(Lanes)) + 1; }

static Index term_room(Index passes) {
    return lanes_for((size_t)passes * MOST_TERMS * sizeof(Term));
}

static Index stencil_room(const Model *model) {
    Index passes = passes_for(model), each = FAMILIES[model->family]->room(model);
    return passes * (each + SLAB + model->count + 4) + 2 * model->count + term_room(passes);
}

static Stencil stencil_in(const Model *model, Room *room) {
    Stencil s = {.model = model, .passes = passes_for(model)};
    s.each = FAMILIES[model->family]->room(model);
    s.variants = take(room, model->count);
    s.changes = take(room, s.passes * SLAB);
    s.products = take(room, s.passes * (model->count + 4));
    s.terms = (Term *)take(room, term_room(s.passes));
    s.nudges = (double *)take(room, model->count);
    s.room = take(room, s.passes * s.each);
    return s;
}

static const double *member_of(const Model *model, Index member) {
    return model->series + member * model->k * model->n;
}

/* Returns the value, which is infinite if the point or a neighbour is inadmissible. The gradient is
 * left unfinished unless the value is below `to_beat`. */
static double value_and_gradient(Stencil *s, const double *series, const double *point,
                                 const double *upper, double to_beat, double *gradient) {
    Index count = s->model->count, settled = UNDECIDED;
    double value = 0;
    for (Index i = 0; i < count; i++) {
        double nudge = NUDGE * (fabs(point[i]) > 1 ? fabs(point[i]) : 1);
        s->nudges[i] = point[i] + nudge > upper[i] ? -nudge : nudge;
    }
    for (Index at = 0; at < s->passes; at++) {
        Index first = at * WIDTH, end = smaller(first + WIDTH, count + 1);
        for (Index i = 0; i < count; i++) s->variants[i] = all_lanes(point[i]);
        for (Index v = larger(first, 1); v < end; v++)
            s->variants[v - 1][v - first] += s->nudges[v - 1];
        Lanes *room = s->room + at * s->each;
        Pass pass = {s->model, series, s->variants, {room, room + s->each}, settled, NULL,
                     ZERO,     {{0}},  {0}};
        FAMILIES[s->model->family]->evaluate(&pass);
        settled = pass.settled;
        memcpy(s->terms + at * MOST_TERMS, pass.terms, sizeof pass.terms);
        if (at == 0) memcpy(s->scales, pass.scales, sizeof pass.scales);
        if (at == 0) value = pass.value[0];
        if (value >= to_beat) return value;
        for (Index v = first; v < end; v++) {
            if (!isfinite(pass.value[v - first])) return INFINITY;
            if (v > 0) gradient[v - 1] = (pass.value[v - first] - value) / s->nudges[v - 1];
        }
    }
    return value;
}

/* Adds the products of the slab's changes. Four variants go at once, so that no sum waits for the
 * one before it; the last four may repeat a variant, into spare rows. */
static void add_cross_products(Stencil *s, Index rows, double weight) {
    Index count = s->model->count;
    for (Index v = 1; v <= count; v += 4) {
        const double *own[4];
        for (Index i = 0; i < 4; i++) {
            Index variant = smaller(v + i, count);
            own[i] = (const double *)(s->changes + variant / WIDTH * SLAB) + variant % WIDTH;
        }
        for (Index at = 0; at <= smaller(v + 3, count) / WIDTH; at++) {
            const Lanes *others = s->changes + at * SLAB;
            Lanes sums[4] = {ZERO, ZERO, ZERO, ZERO};
            for (Index row = 0; row < rows; row++)
                for (Index i = 0; i < 4; i++) sums[i] += own[i][row * WIDTH] * others[row];
            for (Index i = 0; i < 4; i++) s->products[(v + i) * s->passes + at] += weight * sums[i];
        }
    }
}

/* At the point that `value_and_gradient` last found admissible. */
static void gauss_newton(Stencil *s, double *curvature) {
    Index count = s->model->count;
    clear(s->products, s->passes * (count + 4));
    for (Index which = 0; which < MOST_TERMS; which++) {
        Term base = s->terms[which];
        const double *scales = s->scales[which];
        for (Index start = 0; start < base.count; start += SLAB) {
            Index rows = smaller(SLAB, base.count - start);
            for (Index at = 0; at < s->passes; at++) {
                const Lanes *moved = s->terms[at * MOST_TERMS + which].rows + start;
                Lanes *changes = s->changes + at * SLAB;
                for (Index row = 0; row < rows; row++) {
                    Lanes change = moved[row] - base.rows[start + row][0];
                    changes[row] = scales ? change * scales[start + row] : change;
                }
            }
            add_cross_products(s, rows, base.weight);
        }
    }
    for (Index i = 0; i < count; i++) {
        const double *products = (const double *)(s->products + (i + 1) * s->passes) + 1;
        for (Index j = 0; j <= i; j++)
            curvature[i * count + j] = curvature[j * count + i] =
                products[j] / (s->nudges[i] * s->nudges[j]);
    }
}
