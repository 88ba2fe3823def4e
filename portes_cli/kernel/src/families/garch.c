/* The likelihood of an ARMA mean whose errors have a variance that follows their own past:
 *
 *     φ(B)y_t = slopes · regressors_t + θ(B)ε_t,    ε_t = σ_t z_t.
 *
 * A pass finds the ε (mean.c), then the σ² (variances.c), then their density (densities.c).
 *
 * Settings: `Orders`, then `Garch`. Parameters and constants: those of the three steps, in turn.
 * Outputs: the z, then the σ.
 */
#include "../family.h"

/* √(2/π), the mean of |z| for a normal z. */
#define MEAN_ABSOLUTE_NORMAL 0.7978845608028654

typedef enum { SYMMETRIC, GJR, EGARCH } VarianceKind;

typedef struct {
    VarianceKind kind;
    Index arch, garch; /* the numbers of α and of β */
    bool student;
    bool signs_held; /* see `egarch_variances` */
    Index powers;    /* see draws.c; 0 for a likelihood */
    bool regression; /* see mean.c */
} Garch;

static Garch garch_of(const Model *model) {
    const Index *own = model->settings + 5;
    return (Garch){(VarianceKind)own[0], own[1], own[2], own[3], own[4], own[5], own[6]};
}

#include "garch/densities.c"
#include "garch/draws.c"
#include "garch/mean.c"
#include "garch/variances.c"

static Index garch_workspace(const Model *model) {
    Garch garch = garch_of(model);
    Index weights = 2 * (garch.arch + garch.garch);
    if (garch.powers) return weights;
    Index rows = (garch.kind == EGARCH ? 4 : 2) * model->n + 2 * (model->n / WIDTH + 1) + 1;
    return 2 * polynomial_workspace(orders_of(model)) + model->fixed + weights + rows;
}

static void garch_evaluate(Pass *pass) {
    const Model *model = pass->model;
    Orders orders = orders_of(model);
    Garch garch = garch_of(model);
    Index n = model->n;
    Lanes *errors = take(&pass->workspace, n), *variances = take(&pass->workspace, n);
    Lanes mean_square = garch_errors(pass, errors) / (double)n;

    const Lanes *weights = pass->point + arma_count(orders) + model->fixed;
    const double *signs = NULL;
    if (garch.signs_held) signs = model->constants + (orders.p + 1) * model->fixed;
    if (garch.kind == EGARCH)
        egarch_variances(garch, weights, errors, n, mean_square, signs, variances, pass->workspace);
    else gjr_variances(garch, weights, errors, n, mean_square, variances);
    if (pass->outputs) {
        double *z = pass->outputs, *sigmas = z + n;
        for (Index t = 0; t < n; t++) {
            sigmas[t] = __builtin_sqrt(variances[t][0]);
            z[t] = errors[t][0] / sigmas[t];
        }
        return;
    }

    double *precisions = (double *)take(&pass->workspace, n / WIDTH + 1);
    double *roots = (double *)take(&pass->workspace, n / WIDTH + 1);
    if (garch.student)
        student_density(pass, pass->point[model->count - 1], errors, variances, precisions);
    else normal_density(pass, errors, variances, precisions);
    for (Index t = 0; t < n; t++) {
        precisions[t] = 1 / precisions[t]; /* the density left σ² there */
        roots[t] = __builtin_sqrt(precisions[t]);
    }
    pass->scales[0] = roots;
    pass->scales[1] = precisions;
}

static const Family garch_family = {"garch", garch_workspace, garch_evaluate, garch_generate};
