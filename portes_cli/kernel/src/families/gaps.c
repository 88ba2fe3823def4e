/* The exact likelihood of a regression with ARIMA errors, δ(B)φ(B)y_t = θ(B)e_t, over gaps.
 *
 * A Kalman filter on the levels, in Harvey's (1989) form. With 1 - a₁B - ... = δ(B)φ(B),
 *
 *     y_t = α_t[0],    α_{t+1}[i] = a_{i+1} y_t + α_t[i+1] + θ_i e_{t+1}.
 *
 * The differences leave `lost` values free. An observation that pins one of them down is diffuse:
 * it adds nothing to the likelihood (Ansley and Kohn 1985). Which ones those are depends on the
 * gaps alone, so Python finds them. Each comes with the g for which its gain is φ(B)g(B).
 *
 * Settings: `Orders`, `lost`, then each row's kind. Constants: δ (lost + 1, from its leading 1),
 * then g (lost) for each diffuse row. Parameters as in arma.c. Outputs: v/√F, or 0 where there
 * is none.
 */
#include "../family.h"

enum { OBSERVED_ROW, MISSING_ROW, DIFFUSE_ROW };

typedef struct {
    Index size;   /* of the state. Each array has a last entry, row and column of zeros. */
    Lanes *state; /* α */
    Lanes *P;     /* its covariance; only the upper triangle is used */
    Lanes *theta; /* 1, θ₁, ... */
    Lanes *first; /* a copy of the first row of P */
} Filter;

static Index state_size(const Model *model) {
    Orders orders = orders_of(model);
    return larger(ar_degree(orders) + model->settings[5], ma_degree(orders) + 1);
}

static Index gaps_workspace(const Model *model) {
    Orders orders = orders_of(model);
    Index side = state_size(model) + 1;
    return polynomial_workspace(orders) +
           autocovariance_workspace(ar_degree(orders), ma_degree(orders)) + model->n +
           side * (side + 8);
}

/* P[i][j] = P[i+1][j+1] + Cov(u_{i+1} y + α[i+1], u_{j+1} y + α[j+1]) - Cov(α[i+1], α[j+1]) +
 * θ_iθ_j. From the top down that is one step in time. From the bottom up it solves for the
 * stationary P. */
static void covariance_row(Filter f, const Lanes *u, Index i) {
    Lanes *row = f.P + i * (f.size + 1), *below = row + f.size + 2;
    Lanes own = u[i + 1], shared = f.first[i + 1] + own * f.first[0];
    for (Index j = i; j < f.size; j++)
        row[j] = below[j] + own * f.first[j + 1] + shared * u[j + 1] + f.theta[i] * f.theta[j];
}

/* The same for u = -P[0]/F, which leaves u y + α uncorrelated with y. */
static void covariance_row_observed(Filter f, Lanes own, Index i) {
    Lanes *row = f.P + i * (f.size + 1), *below = row + f.size + 2, theta = f.theta[i];
    for (Index j = i; j < f.size; j++)
        row[j] = below[j] + own * f.first[j + 1] + theta * f.theta[j];
}

/* The state of the stationary ARMA part; the free values lie in the diffuse gains. */
static Filter first_filter(Arma arma, Index size, Workspace *workspace) {
    Index side = size + 1;
    Filter f = {size, take_zeros(workspace, side), take_zeros(workspace, side * side),
                take_zeros(workspace, side), take_zeros(workspace, side)};
    Lanes *phi = take_zeros(workspace, side);
    f.theta[0] = ONE;
    copy(f.theta + 1, arma.ma, arma.q);
    copy(phi + 1, arma.ar, arma.p);
    first_column(arma, f.first, *workspace);
    clear(f.first + larger(arma.p, arma.q + 1), side - larger(arma.p, arma.q + 1));
    for (Index i = size - 1; i >= 0; i--) covariance_row(f, phi, i);
    return f;
}

/* -φ(B)g(B), as size + 1 coefficients from that of B⁰. */
static void minus_product(Arma arma, const double *g, Index terms, Index size, Lanes *to,
                          Workspace workspace) {
    clear(to, size + 1);
    for (Index j = 0; j < terms; j++) to[j] = all_lanes(-g[j]);
    multiply(to, size + 1, -1, arma.ar, arma.p, workspace);
}

static void gaps_evaluate(Pass *pass) {
    const Model *model = pass->model;
    Orders orders = orders_of(model);
    Index n = model->n, lost = model->settings[5], size = state_size(model), observed = 0;
    const Index *kinds = model->settings + 6;
    const double *g = model->constants + lost + 1;
    Arma arma = arma_of(orders, pass->point, &pass->workspace);
    Filter f = first_filter(arma, size, &pass->workspace);
    Lanes *y = take(&pass->workspace, n), *a = take(&pass->workspace, size + 1);
    Lanes *u = take(&pass->workspace, size + 1);
    filter_input(pass, pass->point + arma_count(orders), y);
    minus_product(arma, model->constants, lost + 1, size, a, pass->workspace);
    LogSum logs = no_logs();
    for (Index t = 0; t < n; t++) {
        copy(f.first, f.P, size);
        Lanes level = y[t], v = level - f.state[0];
        y[t] = ZERO;
        if (kinds[t] == MISSING_ROW) {
            level = f.state[0];
            for (Index i = 0; i < size; i++) covariance_row(f, a, i);
        } else if (kinds[t] == DIFFUSE_ROW) {
            minus_product(arma, g, lost, size, u, pass->workspace);
            g += lost;
            for (Index i = 0; i < size; i++) covariance_row(f, u, i);
        } else {
            Lanes precision = 1.0 / f.first[0];
            for (Index i = 0; i <= size; i++) u[i] = -f.first[i] * precision;
            for (Index i = 0; i < size; i++) covariance_row_observed(f, u[i + 1], i);
            y[t] = v * lanes_sqrt(precision);
            add_log(&logs, f.first[0]);
            observed++;
        }
        if (kinds[t] != MISSING_ROW)
            for (Index i = 1; i < size; i++) f.state[i] -= u[i] * v;
        for (Index i = 0; i < size; i++) f.state[i] = f.state[i + 1] + a[i + 1] * level;
    }
    concentrate(pass, y, n, observed);
    pass->value += 0.5 * sum_of_logs(&logs);
    if (pass->outputs) first_lanes(pass->outputs, y, n);
}

static const Family gaps_family = {"gaps", gaps_workspace, gaps_evaluate, NULL};
