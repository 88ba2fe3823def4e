/* Exponential smoothing in its innovations form (Hyndman, Koehler, Ord and Snyder 2008). The
 * equations are in models/ets/__init__.py.
 *
 * Settings: whether the errors are relative, the `Trend`, the `Season`, the period m.
 * A member is an origin and then the n values less that origin, so a high level costs no digits.
 * A gap is NaN: it has an error of 0, which moves no state, and is no part of the likelihood.
 * Parameters, of which a model has only those it uses: α, the shares that give β and γ, φ, the
 * level less the origin, the slope, and the seasonal effects of rows 1..m-1. The m effects sum to
 * zero, and a multiplicative season has the factor 1 + effect/origin.
 * Outputs: α, β, γ, φ, the level, the slope, m effects, then n errors. Relative errors are
 * multiplied by the origin.
 */
#include "../family.h"

typedef enum { NO_TREND, LINEAR_TREND, DAMPED_TREND } Trend;
typedef enum { NO_SEASON, ADDED_SEASON, MULTIPLIED_SEASON } Season;

/* The least γ, and the distance of α from 0 and 1; also in models/ets/likelihood.py. */
#define LEAST_WEIGHT 1e-4
#define PI 0x1.921fb54442d18p1
#define EDGE_ITERATIONS 3

typedef struct {
    Lanes alpha, beta, gamma, phi, level, slope, *effects;
} Smoother;

static Index ets_workspace(const Model *model) { return model->n + model->settings[3]; }

/* For x within about π/2 of zero, by Taylor's series, to 1e-9. */
static inline void sine_and_cosine(Lanes x, Lanes *sine, Lanes *cosine) {
    Lanes z = x * x, odd = ONE, even = ONE;
    for (int k = 14; k > 0; k -= 2) {
        odd = 1.0 - z * (1.0 / (k * (k + 1))) * odd;
        even = 1.0 - z * (1.0 / (k * (k - 1))) * even;
    }
    *sine = x * odd;
    *cosine = even;
}

/* The β at which the real part of Ψ(exp 2ih) is zero, where `sine` is sin h. */
static inline Lanes beta_at(const Smoother *s, Lanes sine) {
    Lanes distance = (1.0 - s->phi) * (1.0 - s->phi) + 4.0 * s->phi * sine * sine;
    return (2.0 - s->alpha - s->gamma) * distance / (s->phi * (1.0 + s->phi));
}

/* The lesser of α and the edge of the admissible region, so that the search has only a box to keep.
 *
 * A model is admissible when Ψ(B) = 1 + αB/(1 - B) + βφB/((1 - B)(1 - φB)) + γB^m/(1 - B^m) has no
 * zero in the unit disc. Within the usual bounds, one can enter only at B = exp 2ih, with h between
 * π/2m and π/m. The real part of Ψ is zero there at `beta_at`, and then the imaginary part is zero
 * where a cot h + γ cot mh = 0, with a = α + (2 - α - γ)(1 - φ)/(1 + φ). Newton's method finds
 * x = π - mh. */
static Lanes beta_ceiling(const Smoother *s, Index period) {
    if (period <= 2) return s->alpha;
    double step = 1.0 / (double)period;
    /* This is a little under sin(π/2m), which gives the lowest that the edge can be. */
    Bits may_bind = (Bits)(beta_at(s, all_lanes(1.5 * step)) < s->alpha);
    if (!any_lane(may_bind)) return s->alpha;
    Lanes a = s->alpha + (2.0 - s->alpha - s->gamma) * (1.0 - s->phi) / (1.0 + s->phi);
    Lanes x = ZERO, sin_x, cos_x, sin_h, cos_h;
    for (int round = 0;; round++) {
        sine_and_cosine((PI - x) * step, &sin_h, &cos_h);
        if (round > EDGE_ITERATIONS) break;
        if (round == 0) {
            x = PI / 2 * s->gamma * sin_h / (s->gamma * sin_h + a * cos_h);
            continue;
        }
        sine_and_cosine(x, &sin_x, &cos_x);
        x -= (a * cos_h * sin_x - s->gamma * sin_h * cos_x) /
             ((a + s->gamma * step) * cos_h * cos_x + (s->gamma + a * step) * sin_h * sin_x);
    }
    Lanes edge = beta_at(s, sin_h);
    return choose(may_bind & (Bits)(edge < s->alpha), edge, s->alpha);
}

static Smoother smoother_of(Pass *pass) {
    const Index *settings = pass->model->settings, period = settings[3];
    const Lanes *next = pass->point;
    Smoother s = {*next++, ZERO, ZERO, ONE, ZERO, ZERO, take(&pass->workspace, period)};
    Lanes beta_share = settings[1] ? *next++ : ZERO;
    if (settings[2]) s.gamma = LEAST_WEIGHT + *next++ * ((1 - LEAST_WEIGHT) - s.alpha);
    if (settings[1] == DAMPED_TREND) s.phi = *next++;
    if (settings[1]) s.beta = beta_share * beta_ceiling(&s, period);
    s.level = *next++;
    if (settings[1]) s.slope = *next++;
    Lanes last = ZERO;
    for (Index i = 0; i < period - 1; i++) last -= s.effects[i] = next[i];
    s.effects[period - 1] = last;
    return s;
}

/* Writes the errors, and returns Σ log(forecast/origin) if they are relative. It is NaN where a
 * part that multiplies is not positive. The switches are constants wherever this is inlined. */
static inline __attribute__((always_inline)) Lanes smooth(Smoother s, const double *member, Index n,
                                                          Index period, Lanes *restrict errors,
                                                          bool is_relative, bool has_trend,
                                                          Season season) {
    double origin = member[0], unit = 1 / origin;
    const double *y = member + 1;
    /* The state is carried a step ahead, as ℓ + φb and φb, which shortens each step's chain. */
    Lanes growth = s.phi * s.slope, base = s.level + growth;
    Lanes to_growth = s.phi * s.beta, to_base = s.alpha + to_growth;
    Bits is_positive = ~(Bits)ZERO;
    LogSum logs = no_logs();
    for (Index t = 0, at = 0; t < n; t++, at = at + 1 < period ? at + 1 : 0) {
        Lanes effect = season ? s.effects[at] : ZERO, level_error, forecast;
        bool is_gap = y[t] != y[t];
        if (__builtin_expect(is_gap, false)) {
            errors[t] = level_error = ZERO;
            forecast = ONE;
        } else if (season == MULTIPLIED_SEASON) {
            Lanes factor = 1.0 + effect * unit, height = 1.0 + base * unit;
            level_error = (y[t] - effect) / factor - base;
            Lanes relative = level_error / height;
            s.effects[at] = effect + s.gamma * factor * relative;
            errors[t] = is_relative ? relative : level_error * factor;
            forecast = height * factor;
            is_positive &= (Bits)(height > 0.0);
        } else {
            level_error = season ? (y[t] - effect) - base : y[t] - base;
            if (season) s.effects[at] = effect + s.gamma * level_error;
            forecast = 1.0 + (base + effect) * unit;
            errors[t] = is_relative ? level_error / forecast : level_error;
        }
        if (is_relative) {
            is_positive &= (Bits)(forecast > 0.0);
            add_log(&logs, forecast);
        }
        if (has_trend) {
            growth *= s.phi;
            base = (base + growth) + to_base * level_error;
            growth += to_growth * level_error;
        } else {
            base += s.alpha * level_error;
        }
    }
    return nan_unless(is_positive, is_relative ? sum_of_logs(&logs) : ZERO);
}

#define BY_SEASON(...)                                                                             \
    (season == NO_SEASON      ? smooth(__VA_ARGS__, NO_SEASON)                                     \
     : season == ADDED_SEASON ? smooth(__VA_ARGS__, ADDED_SEASON)                                  \
                              : smooth(__VA_ARGS__, MULTIPLIED_SEASON))
#define BY_TREND(...) (trend ? BY_SEASON(__VA_ARGS__, true) : BY_SEASON(__VA_ARGS__, false))
#define BY_ERROR(...) (is_relative ? BY_TREND(__VA_ARGS__, true) : BY_TREND(__VA_ARGS__, false))

static void ets_evaluate(Pass *pass) {
    const Index *settings = pass->model->settings, n = pass->model->n - 1;
    Index is_relative = settings[0], trend = settings[1], season = settings[2],
          period = settings[3];
    Smoother s = smoother_of(pass);
    if (pass->outputs) {
        first_lanes(pass->outputs, (Lanes[]){s.alpha, s.beta, s.gamma, s.phi, s.level, s.slope}, 6);
        first_lanes(pass->outputs + 6, s.effects, period);
    }
    Lanes *errors = take(&pass->workspace, n);
    Lanes logs = BY_ERROR(s, pass->series, n, period, errors);
    Index present = 0;
    for (Index t = 1; t <= n; t++) present += pass->series[t] == pass->series[t];
    concentrate(pass, errors, n, present);
    pass->value += logs;
    if (pass->outputs) first_lanes(pass->outputs + 6 + period, errors, n);
}

/* Here there is no origin, and the point is α, β, γ, φ, the level, the slope, and the m seasonal
 * terms or factors themselves. */
static void ets_generate(Pass *pass, Lanes *x) {
    const Index *settings = pass->model->settings, period = settings[3];
    bool is_relative = settings[0], is_multiplied = settings[2] == MULTIPLIED_SEASON;
    const Lanes *given = pass->point;
    Smoother s = {
        given[0], given[1], given[2], given[3], given[4], given[5], take(&pass->workspace, period)};
    copy(s.effects, given + 6, period);
    for (Index t = 0, at = 0; t < pass->model->n; t++, at = at + 1 < period ? at + 1 : 0) {
        Lanes base = s.level + s.phi * s.slope, season = s.effects[at];
        Lanes forecast = is_multiplied ? base * season : base + season;
        Lanes error = is_relative ? forecast * x[t] : x[t];
        Lanes level_error = is_multiplied ? error / season : error;
        s.level = base + s.alpha * level_error;
        s.slope = s.phi * s.slope + s.beta * level_error;
        s.effects[at] = season + s.gamma * (is_multiplied ? error / base : error);
        x[t] = forecast + error;
    }
}

static const Family ets_family = {"ets", ets_workspace, ets_evaluate, ets_generate};
