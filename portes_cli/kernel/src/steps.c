/* The small dense algebra of the optimiser. Matrices are (count, count), by rows. */
#include "lanes.h"

/* Powell's (1978) damping: a secant must show at least this share of the modelled curvature. */
#define POWELL_THRESHOLD 0.2

static double dot(const double *a, const double *b, Index count) {
    double sum = 0;
    for (Index i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

static double within(double x, double lower, double upper) {
    return x < lower ? lower : x > upper ? upper : x;
}

static void symmetric_times(const double *restrict matrix, const double *restrict x,
                            double *restrict product, Index count) {
    for (Index j = 0; j < count; j++) product[j] = 0;
    for (Index i = 0; i < count; i++)
        for (Index j = 0; j < count; j++) product[j] += matrix[i * count + j] * x[i];
}

/* Solves in place by elimination, which reads and overwrites the upper triangle. */
static void solve_symmetric(double *matrix, double *right, Index count) {
    for (Index pivot = 0; pivot < count; pivot++) {
        const double *restrict row = matrix + pivot * count;
        double inverse = 1 / row[pivot];
        for (Index i = pivot + 1; i < count; i++) {
            double ratio = row[i] * inverse, *restrict below = matrix + i * count;
            for (Index j = i; j < count; j++) below[j] -= ratio * row[j];
            right[i] -= ratio * right[pivot];
        }
    }
    for (Index i = count - 1; i >= 0; i--) {
        const double *row = matrix + i * count;
        right[i] = (right[i] - dot(row + i + 1, right + i + 1, count - i - 1)) / row[i];
    }
}

typedef struct {
    Index count;
    const double *lower, *upper;
    double *system, *right; /* scratch */
    Index *inactive;        /* the parameters whose bounds are not active */
} Box;

/* Newton's step, with each parameter that would cross a bound held on it. */
static void bounded_step(Box box, const double *point, const double *gradient, const double *matrix,
                         double *step) {
    Index count = box.count, size = 0, *inactive = box.inactive;
    bool pushed = false; /* whether a held parameter moves */
    for (Index i = 0; i < count; i++) {
        step[i] = 0;
        bool held = (point[i] <= box.lower[i] && gradient[i] > 0) ||
                    (point[i] >= box.upper[i] && gradient[i] < 0);
        if (!held) inactive[size++] = i;
    }
    for (;; pushed = true) {
        for (Index a = 0; a < size; a++) {
            const double *row = matrix + inactive[a] * count;
            box.right[a] = -gradient[inactive[a]] - (pushed ? dot(row, step, count) : 0);
            for (Index b = a; b < size; b++) box.system[a * size + b] = row[inactive[b]];
        }
        solve_symmetric(box.system, box.right, size);
        /* Only the bound that is met first is held: the others may be cleared once it is. */
        Index first = -1;
        double least_share = INFINITY, to_bound = 0;
        for (Index a = 0; a < size; a++) {
            Index i = inactive[a];
            double wanted = box.right[a];
            double allowed = within(wanted, box.lower[i] - point[i], box.upper[i] - point[i]);
            if (allowed != wanted && allowed / wanted < least_share)
                first = a, least_share = allowed / wanted, to_bound = allowed;
        }
        if (first < 0) break;
        step[inactive[first]] = to_bound;
        for (size--; first < size; first++) inactive[first] = inactive[first + 1];
    }
    for (Index a = 0; a < size; a++) step[inactive[a]] = box.right[a];
}

/* BFGS, damped to stay positive definite. It overwrites `change`, that of the gradient. */
static void secant_update(double *restrict curvature, const double *step, double *restrict change,
                          double *restrict pushed, Index count) {
    symmetric_times(curvature, step, pushed, count);
    double modelled = dot(step, pushed, count), observed = dot(step, change, count);
    if (observed < POWELL_THRESHOLD * modelled) {
        double blend = (1 - POWELL_THRESHOLD) * modelled / (modelled - observed);
        for (Index i = 0; i < count; i++) change[i] = blend * change[i] + (1 - blend) * pushed[i];
        observed = dot(step, change, count);
    }
    double gained = 1 / observed, lost = 1 / modelled;
    if (!isfinite(dot(change, change, count) * gained + dot(pushed, pushed, count) * lost)) return;
    for (Index i = 0; i < count; i++)
        for (Index j = 0; j < count; j++)
            curvature[i * count + j] +=
                change[i] * change[j] * gained - pushed[i] * pushed[j] * lost;
}
