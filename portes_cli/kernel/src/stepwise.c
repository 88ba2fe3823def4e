/* The stepwise search for ARMA orders of Hyndman and Khandakar (2008).
 *
 * It tries a few first candidates, and then the neighbours of the best so far until none is better.
 * A candidate's terms are p, q, seasonal p, seasonal q, and the constant as 0 or 1.
 *
 * A seasonal candidate is first fitted by the likelihood of factored.c. Only one that may win goes
 * on to the exact likelihood, so every criterion that is kept is exact.
 */
#include "family.h"

/* How far a candidate's log-likelihood may fall short of beating the best so far: for its fit to be
 * finished, for its search to go on, and for its seasonal orders to be tried again. */
#define IN_CONTENTION 0.5
#define IN_REACH 2.0
#define HOPELESS 5.0
/* What new slopes may add to the log-likelihood of a close rival: in all, and for each of them. */
#define SLOPES_GAIN 1.0
#define GAIN_A_SLOPE 0.1
/* An MA partial above the first counts as on the unit circle. The second scales it for a new start:
 * the likelihood is flat there, so a search can stall on it, short of an interior maximum. */
#define FLAT 0.99
#define PULLED_IN 0.9
/* Hyndman and Khandakar reject a model with a root this near the unit circle. The margin is for
 * each lag. Past a year of months it would bar every ordinary seasonal coefficient, so it stops. */
#define NEAREST_ROOT 1.01
#define LONGEST_MARGIN 12

enum { TERMS = 5, CONSTANT = 4, NONE = -1, BARRED = 99 };
/* The charges for a cancelling root, in units of the surcharge. A fixed level only says that the
 * series is stationary, and does little harm where it is there by chance. */
enum { FOR_LEVEL = 1, FOR_TREND = 12, FOR_SEASON = 14 };
typedef enum { UNTRIED, WANTED, TRIED, STALLED } Status;

static const Index FIRST_TRIED[][TERMS] = {
    {2, 2, 1, 1, 1}, {0, 0, 0, 0, 1}, {1, 0, 1, 0, 1}, {0, 1, 0, 1, 1}, {0, 0, 0, 0, 0}};
static const Index MOVES[][2] = {{-1, 0},  {0, -1}, {1, 0},  {0, 1},
                                 {-1, -1}, {-1, 1}, {1, -1}, {1, 1}};
/* The term that takes its whole factor, and how much it gains besides. */
static const Index ONE_SIDED[][2] = {{0, 0}, {0, 1}, {1, 0}, {1, 1}, {2, 0}, {3, 0}};
enum { FIRST_COUNT = 5, MOVE_COUNT = 8, NEIGHBOURS = 2 * MOVE_COUNT + 1, ONE_SIDED_COUNT = 6 };

/* What the search remembers of its best candidate, besides the results. */
typedef struct {
    double excess; /* of its factored value over its exact one */
    Index roots;   /* its `root_charges` */
} Leader;

/* The state of one member's search. It lies in the workspace, and so outlasts a pause. */
typedef struct {
    Leader *leader;
    Index *statuses;        /* (candidates) */
    double *second_starts;  /* (candidates, most) */
    double *adjusted;       /* (n): the series less the best candidate's regression */
    double *start, *lower, *upper, *point, *curvature, *scratch;
    Workspace rest;
} Trials;

static Index choices_of(const Stepwise *s, Index term) {
    return s->ranges[2 * term + 1] - s->ranges[2 * term] + 1;
}

static Index candidates_of(const Stepwise *s) {
    Index count = 1;
    for (Index term = 0; term < TERMS; term++) count *= choices_of(s, term);
    return count;
}

/* The place in `penalties` of the nearest candidate within the ranges. */
static Index place_of(const Stepwise *s, const Index *terms) {
    Index place = 0;
    for (Index term = 0; term < TERMS; term++) {
        Index choices = choices_of(s, term);
        place = place * choices +
                smaller(larger(terms[term] - s->ranges[2 * term], 0), choices - 1);
    }
    return place;
}

static void terms_at(const Stepwise *s, Index place, Index *terms) {
    for (Index term = TERMS - 1; term >= 0; place /= choices_of(s, term--))
        terms[term] = s->ranges[2 * term] + place % choices_of(s, term);
}

/* It writes the orders into the model's settings. */
static Model candidate_at(const Stepwise *s, Index place, Index *terms) {
    terms_at(s, place, terms);
    Model model = *(terms[CONSTANT] ? s->with_constant : s->without_constant);
    memcpy((Index *)model.settings, terms, CONSTANT * sizeof(Index));
    model.count = arma_count(orders_of(&model)) + (model.profiled ? 0 : model.fixed);
    return model;
}

/* The family by which a candidate is fitted first. */
static Index first_family(const Model *model) {
    Orders o = orders_of(model);
    bool has_factors = FAMILIES[model->family] == &arma_family && o.seasonal_p + o.seasonal_q > 0;
    return has_factors ? family_named("factored") : model->family;
}

/* The candidate with whichever of its two families needs more workspace. */
static Model with_larger_workspace(Model model) {
    Index first = first_family(&model);
    if (FAMILIES[first]->workspace(&model) > FAMILIES[model.family]->workspace(&model))
        model.family = first;
    return model;
}

static Index trial_doubles(const Stepwise *s) {
    Index n = larger(s->with_constant->n, s->without_constant->n);
    return candidates_of(s) * (s->most + 1) + n + s->most * (s->most + 5);
}

static Index stepwise_workspace(const Stepwise *s) {
    Index most = 0, terms[TERMS];
    for (Index place = 0, count = candidates_of(s); place < count; place++) {
        if (!isfinite(s->penalties[place])) continue;
        Model model = with_larger_workspace(candidate_at(s, place, terms));
        most = larger(most, multistart_workspace(&model, 1));
    }
    return most + lanes_for(sizeof(Leader)) + lanes_for((size_t)trial_doubles(s) * sizeof(double));
}

static Trials trials_in(const Stepwise *s, Workspace workspace) {
    Trials t;
    t.leader = (Leader *)take(&workspace, lanes_for(sizeof(Leader)));
    t.statuses = (Index *)take(&workspace, lanes_for((size_t)trial_doubles(s) * sizeof(double)));
    t.second_starts = (double *)(t.statuses + candidates_of(s));
    t.start = t.second_starts + candidates_of(s) * s->most;
    t.lower = t.start + s->most;
    t.upper = t.lower + s->most;
    t.point = t.upper + s->most;
    t.scratch = t.point + s->most;
    t.curvature = t.scratch + s->most;
    t.adjusted = t.curvature + s->most * s->most;
    t.rest = workspace;
    return t;
}

typedef enum { CLEAR, NEAR_ONE, NEAR_CIRCLE } Roots;

/* Whether the polynomial with these partials has a root within the radius, by Schur and Cohn's
 * test, and whether that is a real root near 1. */
static Roots roots_within(const double *partials, Index order, double radius, double *c) {
    for (Index lag = 0; lag < order; lag++) {
        for (Index i = 0, j = lag - 1; i <= j; i++, j--) {
            double near = c[i], far = c[j];
            c[i] = near - partials[lag] * far;
            c[j] = far - partials[lag] * near;
        }
        c[lag] = partials[lag];
    }
    double power = 1, at_radius = 1;
    for (Index lag = 0; lag < order; lag++) at_radius -= c[lag] *= power *= radius;
    if (at_radius <= 0) return NEAR_ONE;
    for (Index lag = order - 1; lag >= 0; lag--) {
        double last = c[lag];
        if (fabs(last) >= 1) return NEAR_CIRCLE;
        for (Index i = 0, j = lag - 1; i <= j; i++, j--) {
            double near = c[i], far = c[j];
            c[i] = (near + last * far) / (1 - last * last);
            c[j] = (far + last * near) / (1 - last * last);
        }
    }
    return CLEAR;
}

/* The charges for MA roots near 1 that cancel a difference or a seasonal AR root, and so stand for
 * a fixed level, trend or season. BARRED if any other root is near the unit circle. */
static Index root_charges(const Stepwise *s, const Index *orders, bool has_constant,
                          const double *point, double *scratch) {
    Roots roots[4];
    double seasonal = 1;
    for (Index lag = smaller(orders[4], LONGEST_MARGIN); lag > 0; lag--) seasonal *= NEAREST_ROOT;
    for (Index which = 0; which < 4; point += orders[which++])
        roots[which] =
            roots_within(point, orders[which], which < 2 ? NEAREST_ROOT : seasonal, scratch);
    bool trend = s->d > 0 && roots[1] == NEAR_ONE;
    bool season = roots[3] == NEAR_ONE && roots[2] == (s->seasonal_d > 0 ? CLEAR : NEAR_ONE);
    if (roots[0] != CLEAR || (roots[1] != CLEAR && !trend)) return BARRED;
    if ((roots[2] != CLEAR || roots[3] != CLEAR) && !season) return BARRED;
    bool is_level = s->d + s->seasonal_d == 1 && !has_constant && !s->has_drift;
    return trend * (is_level ? FOR_LEVEL : FOR_TREND) + season * FOR_SEASON;
}

static bool is_ma(const Index *terms, Index i) {
    Index seasonal = terms[0] + terms[1] + terms[2];
    return (i >= terms[0] && i < terms[0] + terms[1]) || (i >= seasonal && i < seasonal + terms[3]);
}

/* Writes a second start, and says whether the point has an MA root on the circle, and needs it. */
static bool pull_in(const Index *terms, const double *point, Index count, double *start) {
    bool is_flat = false;
    for (Index i = 0; i < count; i++) {
        bool own = is_ma(terms, i) && fabs(point[i]) > FLAT;
        start[i] = own ? PULLED_IN * point[i] : point[i];
        is_flat |= own;
    }
    return is_flat;
}

/* Copies each factor of the best point that the candidate keeps or enlarges. A regular factor of
 * other orders often has a higher maximum elsewhere, which only a start from white noise finds. */
static void start_warm(const Stepwise *s, const Index *terms, double *start) {
    const Index *best = s->terms + s->member * TERMS;
    const double *point = s->points + s->member * s->most;
    for (Index which = 0; which < CONSTANT; point += best[which], start += terms[which++]) {
        Index more_ar = terms[which & 2] - best[which & 2];
        Index more_ma = terms[which | 1] - best[which | 1];
        if (more_ar < 0 || more_ma < 0) continue;
        if (which < 2 && more_ar + more_ma > 0 && !s->starts_warm) continue;
        for (Index i = 0; i < best[which]; i++) start[i] = within(point[i], -FLAT, FLAT);
    }
}

/* A fixed trend may be a fixed level. The way to that seldom leads through better neighbours. */
static void want_without_drift(const Stepwise *s, const Index *terms, Index *statuses) {
    for (Index fewer = 0; fewer < 2; fewer++) {
        Index own[TERMS] = {terms[0] - fewer, terms[1] - (1 - fewer), terms[2], terms[3], 0};
        Index place = place_of(s, own);
        if (statuses[place] == UNTRIED) statuses[place] = WANTED;
    }
}

/* The two factors explain different lags. So seasonal orders that lose by far beside the best
 * regular ones would lose beside others too. */
static void rule_out_seasonal(const Stepwise *s, const Index *terms, Index *statuses) {
    const Index *best = s->terms + s->member * TERMS;
    if (terms[0] != best[0] || terms[1] != best[1] || terms[CONSTANT] != best[CONSTANT]) return;
    Index own[TERMS];
    memcpy(own, terms, sizeof own);
    for (own[0] = s->ranges[0]; own[0] <= s->ranges[1]; own[0]++)
        for (own[1] = s->ranges[2]; own[1] <= s->ranges[3]; own[1]++) {
            Index *status = statuses + place_of(s, own);
            if (*status == UNTRIED) *status = TRIED;
        }
}

static void set_start(const Stepwise *s, Trials t, const Model *model, const Index *terms,
                      const double *second_start) {
    Index partials = arma_count(orders_of(model));
    for (Index i = 0; i < model->count; i++) {
        t.upper[i] = i >= partials ? INFINITY : is_ma(terms, i) ? s->ma_bound : s->ar_bound;
        t.lower[i] = -t.upper[i];
        /* Distant maxima mostly have roots near the unit circle, so start from white noise. */
        t.start[i] = second_start ? second_start[i] : 0;
    }
    if (!second_start && s->terms[s->member * TERMS] != NONE) start_warm(s, terms, t.start);
}

/* A fit takes no pause of its own, but asks for one after it. */
static void finish_fit(Stepwise *s, Multistart *multi, Index *work) {
    while (go_on(multi, work) == PAUSED) *work = 0, s->is_due = true;
}

/* Fits a candidate, and makes it the best if it is admissible and has a lower AICc. The simplest is
 * always admissible, so that the search has an answer. */
static void try_candidate(Stepwise *s, Trials t, Index place, Index *work) {
    bool is_second = t.statuses[place] == STALLED;
    t.statuses[place] = TRIED;
    if (!isfinite(s->penalties[place])) return;
    Index terms[TERMS], member = s->member, converged, *best = s->terms + member * TERMS;
    const Model exact = candidate_at(s, place, terms);
    double *second_start = t.second_starts + place * s->most, value;
    set_start(s, t, &exact, terms, is_second ? second_start : NULL);
    Search search = {1, 1, s->iterations, 0, 0, s->coarse_tolerance, t.lower, t.upper, t.start,
                     t.point, &value, t.curvature, &converged, 0, 0, NULL};
    Model model = with_larger_workspace(exact);
    Multistart multi = multistart_in(&model, &search, t.rest);
    model.family = first_family(&exact);
    model.series = member_of(&model, member);
    bool is_approximate = model.family != exact.family && terms[0] + terms[1] > 0;
    double offset = s->penalties[place] + s->offsets[terms[CONSTANT] * s->members + member];
    double to_beat = (s->criteria[member] - offset) / 2;
    /* Candidates that fit about as well are approximated about as well. */
    double first_to_beat = to_beat + (is_approximate ? t.leader->excess : 0);
    multi.worth_having = first_to_beat + IN_REACH;
    if (model.profiled && best[CONSTANT] == terms[CONSTANT]) {
        model.series = t.adjusted;
        multi.worth_slopes = first_to_beat + SLOPES_GAIN + GAIN_A_SLOPE * (double)model.fixed;
    }
    finish_fit(s, &multi, work);
    if (!is_second && pull_in(terms, t.point, model.count, second_start))
        t.statuses[place] = STALLED;
    if (value > first_to_beat + HOPELESS) rule_out_seasonal(s, terms, t.statuses);
    if (multi.starts->holds_slopes || !(value < first_to_beat + IN_CONTENTION)) return;
    double first_value = value;
    if (is_approximate) model.family = exact.family;
    search.tolerance = s->fine_tolerance;
    resume_best(&multi, is_approximate, to_beat + IN_CONTENTION);
    finish_fit(s, &multi, work);
    bool may_stall = !is_second && pull_in(terms, t.point, model.count, second_start);
    t.statuses[place] = may_stall ? STALLED : TRIED;
    Index roots = root_charges(s, model.settings, terms[CONSTANT], t.point, t.scratch);
    if (roots == BARRED && place >= choices_of(s, CONSTANT)) return;
    if (roots == FOR_TREND && terms[CONSTANT] && s->d == 1)
        want_without_drift(s, terms, t.statuses);
    double criterion = offset + 2 * value + (roots == BARRED ? 0 : (double)roots * s->surcharge);
    if (!(criterion < s->criteria[member])) return;
    s->criteria[member] = criterion;
    *t.leader = (Leader){is_approximate ? first_value - value : 0, roots};
    memcpy(best, terms, sizeof terms);
    memcpy(s->points + member * s->most, t.point, (size_t)model.count * sizeof(double));
    if (model.profiled)
        memcpy(t.adjusted,
               less_best_regression(&model, multi.regression, model.series, t.point,
                                    multi.stencil.first),
               (size_t)model.n * sizeof(double));
}

static Index neighbour(const Stepwise *s, const Index *best, Index which) {
    Index terms[TERMS];
    memcpy(terms, best, sizeof terms);
    if (which == 2 * MOVE_COUNT) {
        terms[CONSTANT] = 1 - terms[CONSTANT];
    } else {
        Index *moved = which < MOVE_COUNT ? terms + 2 : terms;
        moved[0] += MOVES[which % MOVE_COUNT][0];
        moved[1] += MOVES[which % MOVE_COUNT][1];
    }
    return place_of(s, terms);
}

/* The best candidate with all the terms of one factor made AR, or made MA. Such a model is often as
 * good, yet no chain of better neighbours leads to it. */
static Index one_sided(const Stepwise *s, const Index *best, Index which) {
    Index terms[TERMS], side = ONE_SIDED[which][0], total = best[side] + best[side ^ 1];
    memcpy(terms, best, sizeof terms);
    terms[side] = total > 0 ? total + ONE_SIDED[which][1] : 0;
    terms[side ^ 1] = 0;
    return place_of(s, terms);
}

static Index next_candidate(const Stepwise *s, Trials t) {
    const Index *statuses = t.statuses, *best = s->terms + s->member * TERMS;
    for (Index which = 0, place; which < FIRST_COUNT; which++)
        if (statuses[place = place_of(s, FIRST_TRIED[which])] == UNTRIED) return place;
    if (best[0] == NONE) return NONE;
    for (Index place = 0, count = candidates_of(s); place < count; place++)
        if (statuses[place] == WANTED) return place;
    for (Index which = 0, place; which < 2 * NEIGHBOURS; which++) {
        place = neighbour(s, best, which % NEIGHBOURS);
        if (statuses[place] == (which < NEIGHBOURS ? UNTRIED : STALLED)) return place;
    }
    /* A longer moving average would only mimic a cancelling root, and so hide it. */
    if (t.leader->roots > 0) return NONE;
    for (Index which = 0, place; which < ONE_SIDED_COUNT; which++)
        if (statuses[place = one_sided(s, best, which)] == UNTRIED) return place;
    return NONE;
}

/* It pauses between candidates, and the next call goes on. */
APART Index run_stepwise(Stepwise *s, Workspace workspace) {
    Trials trials = trials_in(s, workspace);
    Index work = 0;
    for (s->is_due = false; s->member < s->members && !s->is_due;) {
        if (!s->has_begun) {
            memset(trials.statuses, 0, (size_t)candidates_of(s) * sizeof(Index));
            *trials.leader = (Leader){0, 0};
        }
        Index place = next_candidate(s, trials);
        s->has_begun = place != NONE;
        if (place == NONE) s->member++;
        else try_candidate(s, trials, place, &work);
    }
    return s->member < s->members ? PAUSED : DONE;
}
