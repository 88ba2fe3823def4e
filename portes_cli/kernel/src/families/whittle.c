/* Whittle's (1953) approximation to the likelihood of arma.c, on a periodogram summed in bands.
 *
 * With g = |φ(z)|²/|θ(z)|² at z = exp(iω) in the middle of each band, I the band's sum of squares,
 * and w its share of the series' N values, the objective is (N/2) log(ΣIg/N) - Σ w log g / 2.
 *
 * A member is I. Settings: `Orders`, N, and the most lags L of any factor. Constants: w, √w, and
 * for each band cos and sin of ω, ..., Lω, and then of sω, ..., Lsω. Parameters: the partials.
 * Bands of one width should lie together, as they then share their logarithms.
 */
#include "../family.h"

static Index whittle_workspace(const Model *model) {
    return arma_count(orders_of(model)) + model->n + lanes_for((size_t)model->n * sizeof(double));
}

/* |1 - c₁z - ...|², from its real and imaginary parts, which keep their digits near a unit root. */
static inline Lanes squared_gain(const Lanes *c, Index order, const double *waves) {
    if (order == 0) return ONE;
    Lanes re = 1.0 - c[0] * waves[0], im = c[0] * waves[1];
    for (Index j = 1; j < order; j++) {
        re -= c[j] * waves[2 * j];
        im += c[j] * waves[2 * j + 1];
    }
    return re * re + im * im;
}

static void whittle_evaluate(Pass *pass) {
    const Model *model = pass->model;
    Orders o = orders_of(model);
    Index bands = model->n, lags = model->settings[6];
    Lanes *factors[4], *g = take(&pass->workspace, bands), squares = ZERO, sum = ZERO;
    double *scales = (double *)take(&pass->workspace, lanes_for((size_t)bands * sizeof(double)));
    const double *w = model->constants;
    const Lanes *partials = pass->point;
    for (Index which = 0; which < 4; which++) {
        factors[which] = take(&pass->workspace, model->settings[which]);
        for (Index i = 0; i < model->settings[which]; i++) step_up(factors[which], i, *partials++);
    }
    for (Index j = 0; j < bands; j++) {
        const double *waves = model->constants + 2 * bands + 4 * lags * j, *slow = waves + 2 * lags;
        Lanes ar = squared_gain(factors[0], o.p, waves), ma = squared_gain(factors[1], o.q, waves);
        g[j] = ar * squared_gain(factors[2], o.seasonal_p, slow) /
               (ma * squared_gain(factors[3], o.seasonal_q, slow));
        squares += pass->series[j] * g[j];
    }
    for (Index j = 0; j < bands;) {
        Index first = j;
        Lanes product = g[j++];
        while (j < smaller(bands, first + 8) && w[j] == w[first]) product *= g[j++];
        sum += w[first] * lanes_log(product);
    }
    if (pass->settled == UNDECIDED)
        for (Index j = 0; j < bands; j++) scales[j] = w[bands + j] / g[j][0];
    pass->settled = 0;
    double n = (double)model->settings[5];
    pass->value = lanes_log(squares / n) * (n / 2) - 0.5 * sum;
    /* The derivatives of log g give the expected information. */
    pass->terms[0] = (Term){g, bands, 0.5};
    pass->scales[0] = scales;
}

static const Family whittle_family = {"whittle", whittle_workspace, whittle_evaluate, NULL};
