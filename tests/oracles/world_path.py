"""One place's best path by CasADi and IPOPT: multiple shooting, with exact second derivatives.

The equations are written again from docs/caution.md, for an epidemic with every stage. It shares
only the place's numbers and prices with the package.
"""

import casadi as ca
import numpy as np


def _day(alone, day, state, level):
    """Tomorrow's state, and today's healthy, sick and lost work."""
    epidemic, plan, rates = alone.epidemic, alone.plan, alone.epidemic.rates
    s, e, i, r, d1, d2, d3, recent = ca.vertsplit(state)
    vaccinated = plan.vaccinated[min(day, len(plan.level) - 1), 0]
    caught, killed = (1 - efficacy * vaccinated for efficacy in epidemic.efficacy)
    new = lost = 0
    if day < len(plan.level):
        period = np.searchsorted(alone.calendar.edges, day, "right") - 1
        exposure = epidemic.exposure[0] + alone.run.unknowns[period, 0, 0]
        rate = (epidemic.general[0] + epidemic.workplace[0] * exposure) * epidemic.waves[day, 0]
        alarm = ca.log(1 + recent / epidemic.behaviour.noticed)
        away = plan.open_borders[day, 0]
        met = i * (1 - away * epidemic.travelling[0]) + away * epidemic.abroad[day, 0]
        kept = (1 - epidemic.effectiveness * level) * ca.exp(-epidemic.behaviour.contacts * alarm)
        new = rate * caught * kept * met * s + epidemic.imports[day, 0]
        p, w, f = epidemic.behaviour.activity
        fall = p * level**2 + w * np.clip((day - epidemic.seed_day[0] - 1) / 14, 0, 1) + f * alarm
        lost = epidemic.pass_through[day, 0] * (1 - ca.exp(-epidemic.untired[day, 0] * fall))
    grave = (rates.death + rates.overload * i) * i
    doomed, leaving = grave * epidemic.fatality[0] * killed / caught, rates.recovery * i + grave
    onsets, k = epidemic.latent_rate * e, epidemic.dying_rate
    tomorrow = ca.vertcat(
        s - new + rates.waning * r,
        e + new - onsets,
        i + onsets - leaving,
        r + leaving - doomed - rates.waning * r,
        d1 + doomed - k * d1,
        d2 + k * (d1 - d2),
        d3 + k * (d2 - d3),
        recent + (k * d3 * epidemic.reported[0] - recent) / 7,
    )
    return tomorrow, s + e + r, i + d1 + d2 + d3, lost


def _work(alone, lost):
    on_site, shares, aversion = alone.work
    log_output = sum(share * ca.log(1 - lost * x) for x, share in zip(on_site, shares, strict=True))
    return (1 - ca.exp((1 - aversion) * log_output)) / (1 - aversion)


def ipopt_for(alone, start, change_cost, stake):
    """A function that solves the problem from `start`, and returns the path."""
    epidemic, calendar, (on_sums, exports) = alone.epidemic, alone.calendar, alone.prices
    days, first, seed = len(alone.plan.level), int(epidemic.seed_day[0]), epidemic.seed[0]
    onset, on_sums = days - len(alone.steps), on_sums[..., 0]
    exposed = seed * (epidemic.rates.recovery + epidemic.rates.death) / epidemic.latent_rate
    state = guess = ca.DM([1 - seed - exposed, exposed, seed, 0, 0, 0, 0, 0])
    path, lost, guessed = ca.SX.sym("path", len(start)), *np.zeros((2, len(on_sums)), object)
    unknowns, gaps, loss = [path], [], change_cost * ca.sumsqr(ca.diff(path))
    for day in range(len(calendar.discount) - 1):
        period, step = np.searchsorted(calendar.edges, day, "right") - 1, day - onset
        chosen = 0 <= step < len(alone.steps)
        if chosen and step and alone.steps[step] != alone.steps[step - 1]:
            unknowns.append(ca.SX.sym("state", 8))  # As a multiple of its first guess.
            size = ca.fmax(guess, 1e-12)
            gaps.append(state / size - unknowns[-1])
            state = unknowns[-1] * size
        if day == days - 1:
            loss += alone.ending[1] * ca.fmax(ca.log(state[2] / alone.ending[0]), 0) ** 2
        if day < days:
            loss += exports[day, 0] * state[2] * (day >= first)
        given = alone.plan.level[min(day, days - 1), 0]
        levels = [x[int(alone.steps[step])] if chosen else given for x in (path, start)]
        after, healthy, sick, idle = _day(alone, day, state, levels[0])
        next_guess, *_, guessed_idle = _day(alone, day, guess, levels[1])
        if day >= first:
            state, guess = after, next_guess
        prices = on_sums[period, :2] + calendar.discount[day] * on_sums[period, 4:]
        loss += prices[0] * (healthy - 1) + prices[1] * sick
        lost[period] += idle / np.diff(calendar.edges)[period]
        guessed[period] += guessed_idle / np.diff(calendar.edges)[period]
    alive = ca.sum1(state[:4])  # By then hardly anyone is infected.
    loss += (on_sums[-1, 0] + calendar.discount[-1] * on_sums[-1, 4]) * (alive - 1)
    during = int(np.searchsorted(calendar.edges, days))
    means = ca.SX.sym("lost", during)
    gaps.append(ca.vertcat(*lost[:during]) - means)
    loss += sum(on_sums[period, 3] * _work(alone, means[period]) for period in range(during))
    problem = {"x": ca.vertcat(*unknowns, means), "f": loss / stake, "g": ca.vertcat(*gaps)}
    quiet = {"ipopt.print_level": 0, "ipopt.sb": "yes", "print_time": False}
    solver, states = ca.nlpsol("path", "ipopt", problem, quiet), 8 * (len(unknowns) - 1)
    x0 = np.r_[start, np.ones(states), [float(mean) for mean in guessed[:during]]]
    high = np.r_[np.ones(len(start)), np.full(states, np.inf), np.ones(during)]

    def solve():
        found = solver(x0=x0, lbx=0, ubx=high, lbg=0, ubg=0)
        assert solver.stats()["success"]
        return np.array(found["x"]).ravel()[: len(start)]

    return solve
