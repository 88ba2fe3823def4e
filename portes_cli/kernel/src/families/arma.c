/* The exact Gaussian likelihood of a regression with stationary ARMA errors, φ(B)y_t = θ(B)e_t.
 *
 * The one-step errors v_t of y are those of w = φ(B)y. With F_t their variance, K_t their
 * covariances with the next values of w, and L_t the factor of the change in the state's
 * covariance, the Chandrasekhar recursions need no covariance matrix. Write c = (F, K):
 *
 *     ρ = L[0]/F,    c[j] ← c[j] - ρ L[j],    L[j] ← L[j+1] - ρ c[j+1].
 *
 * The objective is (n/2) log(Σ(v²/F)/n) + Σ log F / 2. Sources: Morf, Sidhu and Kailath (1974);
 * Mélard (1984) for the switch to the plain recursion once F = 1 and K = θ.
 *
 * Settings: `Orders`. Parameters: the partials, then the slopes. Outputs: v/√F.
 */
#include "../family.h"

/* The gains change by the square of L, so no printed digit shows what is left below this. */
#define ARMA_STEADY 1e-6

typedef struct {
    Lanes *c, *L; /* both end in zeros */
} Gains;

static Index whitening_workspace(Index p, Index q, Index n) {
    return n + 4 * (p + q + 3) + autocovariance_workspace(p, q);
}

static Gains first_gains(Arma arma, Workspace *workspace) {
    Index width = larger(arma.p, arma.q);
    Gains gains = {take_zeros(workspace, width + 2), take_zeros(workspace, width + 2)};
    first_column(arma, gains.c, *workspace);
    copy(gains.L, gains.c + 1, width);
    for (Index j = 0; j < arma.p; j++) gains.L[j] += arma.ar[j] * gains.c[0];
    return gains;
}

/* Steps go in pairs, which halves the stores, and lets two divisions run side by side. */
typedef struct {
    Lanes product;       /* of the two F, which is F² - L[0]² */
    Lanes first, second; /* 1/F */
} Pair;

static inline Pair next_pair(Gains gains) {
    Lanes F = gains.c[0], product = (F - gains.L[0]) * (F + gains.L[0]);
    return (Pair){product, 1.0 / F, F / product};
}

/* Takes what two errors predict out of the `later` values of w, and moves the gains on twice. The
 * weights are the errors over their F. */
static inline void step_pair(Gains gains, Index width, Pair pair, Lanes first_weight,
                             Lanes second_weight, Lanes *later) {
    Lanes c = gains.c[1], L = gains.L[1], first_ratio = gains.L[0] * pair.first;
    Lanes half_c = gains.c[0] - first_ratio * gains.L[0], half_L = L - first_ratio * c;
    Lanes second_ratio = half_L * pair.second;
    for (Index j = 0; j < width; j++) {
        gains.c[j] = half_c - second_ratio * half_L;
        half_c = c - first_ratio * L;
        c = gains.c[j + 2];
        L = gains.L[j + 2];
        half_L = L - first_ratio * c;
        gains.L[j] = half_L - second_ratio * half_c;
        later[j] -= first_weight * c + second_weight * half_c;
    }
}

/* How many gains are in use at the even step t; 0 once they have settled. After p steps only the
 * moving average is left. */
static inline Index arma_width(Pass *pass, Arma arma, Gains gains, Index t, double steady) {
    if (t < arma.p) return larger(arma.p, arma.q);
    if (t <= arma.p + 1) gains.L[arma.q] = gains.L[arma.q + 1] = gains.c[arma.q + 1] = ZERO;
    if (t == pass->settled) return 0;
    if (pass->settled != UNDECIDED || t % 8 != 6) return arma.q;
    for (Index j = 0; j < arma.q; j++)
        if (fabs(gains.L[j][0]) > steady) return arma.q;
    return 0;
}

/* The errors v/√F. It leaves Σ log F / 2 as the pass's value. */
static Lanes *whiten(Pass *pass, Arma arma, const Lanes *slopes, double steady) {
    Index n = pass->model->n, spare = larger(arma.p, arma.q) + 1, t = 0;
    Lanes *w = take(&pass->workspace, n + spare), *first_logs = take(&pass->workspace, arma.p + 1);
    Gains gains = first_gains(arma, &pass->workspace);
    filter_input(pass, slopes, w);
    clear(w + n, spare);
    multiply(w, n, -1, arma.ar, arma.p, pass->workspace);
    LogSum logs = no_logs();
    for (Index width; t < n && (width = arma_width(pass, arma, gains, t, steady)) > 0; t += 2) {
        Pair pair = next_pair(gains);
        add_log(&logs, t + 1 < n ? pair.product : gains.c[0]);
        Lanes first = w[t], weight = first * pair.first, second = w[t + 1] - weight * gains.c[1];
        step_pair(gains, width, pair, weight, second * pair.second, w + t + 2);
        w[t] = first * lanes_sqrt(pair.first);
        w[t + 1] = second * lanes_sqrt(pair.second);
        if (t < arma.p) {
            first_logs[t] = lanes_log(pair.first);
            first_logs[t + 1] = lanes_log(pair.second);
        }
    }
    pass->settled = t;
    if (t < n) divide(w + t, n - t, 1, arma.ma, arma.q, pass->workspace);
    pass->value = 0.5 * sum_of_logs(&logs);
    /* The first variances grow without bound towards a unit AR root, and add to the curvature. */
    pass->terms[1] = (Term){first_logs, smaller(arma.p, n), 0.5};
    return w;
}

static void exact_likelihood(Pass *pass, Arma arma, const Lanes *slopes) {
    Index n = pass->model->n;
    Lanes *errors = whiten(pass, arma, slopes, ARMA_STEADY), determinant = pass->value;
    concentrate(pass, errors, n, n);
    pass->value += determinant;
    if (pass->outputs) first_lanes(pass->outputs, errors, n);
}

static Index arma_workspace(const Model *model) {
    Orders orders = orders_of(model);
    return polynomial_workspace(orders) +
           whitening_workspace(ar_degree(orders), ma_degree(orders), model->n);
}

static void arma_evaluate(Pass *pass) {
    Orders orders = orders_of(pass->model);
    Arma arma = arma_of(orders, pass->point, &pass->workspace);
    exact_likelihood(pass, arma, pass->point + arma_count(orders));
}

/* The likelihood's filter, backwards: n innovations make n stationary values, with no burn-in. */
static void arma_generate(Pass *pass, Lanes *x) {
    Arma arma = arma_of(orders_of(pass->model), pass->point, &pass->workspace);
    Index n = pass->model->n, t = 0;
    Lanes *unpredicted = take_zeros(&pass->workspace, n + larger(arma.p, arma.q) + 1);
    Gains gains = first_gains(arma, &pass->workspace);
    for (Index width; t < n && (width = arma_width(pass, arma, gains, t, ARMA_STEADY)) > 0; t += 2) {
        Pair pair = next_pair(gains);
        x[t] /= lanes_sqrt(pair.first);
        if (t + 1 == n) continue;
        x[t + 1] /= lanes_sqrt(pair.second);
        Lanes weight = x[t] * pair.first;
        unpredicted[t + 1] -= weight * gains.c[1];
        step_pair(gains, width, pair, weight, x[t + 1] * pair.second, unpredicted + t + 2);
    }
    if (t < n) multiply(x + t, n - t, 1, arma.ma, arma.q, pass->workspace);
    for (t = 0; t < n; t++) x[t] -= unpredicted[t];
    divide(x, n, -1, arma.ar, arma.p, pass->workspace);
}

static const Family arma_family = {"arma", arma_workspace, arma_evaluate, arma_generate};

/* An autoregression on some lags only. Settings: the lags, rising. Parameters: their φ. */

static Index subset_order(const Model *model) {
    return model->count > 0 ? model->settings[model->count - 1] : 0;
}

static Index subset_workspace(const Model *model) {
    return subset_order(model) + whitening_workspace(subset_order(model), 0, model->n);
}

static void subset_evaluate(Pass *pass) {
    const Model *model = pass->model;
    Arma arma = {subset_order(model), 0, take_zeros(&pass->workspace, subset_order(model)), NULL};
    for (Index i = 0; i < model->count; i++) arma.ar[model->settings[i] - 1] = pass->point[i];
    exact_likelihood(pass, arma, NULL);
}

static const Family subset_family = {"subset", subset_workspace, subset_evaluate, NULL};
