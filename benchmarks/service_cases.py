"""Writes the reference problems of capacity and proof tests as `.red` text."""

from decimal import Decimal
from pathlib import Path
from typing import Any

HOURS_OF_LOAD = 52 * 7 * 24


def least_cost_plant(problem: dict[str, Any], case: dict[str, Any]) -> str:
    """Subsystems in series, each of any number of units, against a demand curve."""
    lines = []
    for place, versions in enumerate(problem["subsystems"]):
        options = (
            f"  option v{number} {{ availability = {works}, cost = {cost}, capacity = {size} }}"
            for number, (works, cost, size) in enumerate(versions, 1)
        )
        lines += [f"component s{place} {{", *options, "}"]
    curve = ", ".join(f"{level} for {share}%" for level, share in zip(problem["demand"], problem["percent_of_time"]))
    lines += ["system series(all)", "redundancy all in 1.." + " mixed" * case["mixed"], f"demand {curve}"]
    return "\n".join([*lines, f"constraint availability >= {case['target']}", "minimize cost"])


def hourly_loads(percent: dict[str, list[float]], peak: int) -> list[Decimal]:
    """The IEEE test system's year of 52 weeks, from a Monday."""
    loads = []
    for week, of_year in enumerate(percent["weekly_load_factors"], 1):
        season = "winter" if week <= 8 or week >= 44 else "summer" if 18 <= week <= 30 else "spring_fall"
        for day, of_week in enumerate(percent["daily_load_factors"]):
            hours = percent[f"{season}_{'weekend' if day >= 5 else 'weekday'}_hourly"]
            loads += [peak * Decimal(str(of_year)) * of_week * of_day / 100**3 for of_day in hours]
    return loads


def generating_system(units: list[list[float]], loads: list[Decimal], folder: Path) -> Path:
    """Saves the generators, with their load beside them."""
    lines = [
        f"component g{place} {{ units = {count}, capacity = {size}, unavailability = {outage} }}"
        for place, (count, size, outage) in enumerate(units)
    ]
    (folder / "load.csv").write_text("\n".join(["load", *map(str, loads)]), encoding="utf-8")
    path = folder / "generators.red"
    path.write_text("\n".join([*lines, "system parallel(all)", 'demand from "load.csv"']), encoding="utf-8")
    return path


def voted_channels(row: list[Any]) -> str:
    """One cell of IEC 61508-6's tables."""
    _, voting, interval, rate, coverage, beta, beta_detected, *_ = row
    need, units = voting.split("oo")
    fields = f"failure_rate = {rate} /h, test_interval = {interval} h, mttr = 8 h, coverage = {coverage}"
    fields += f", beta = {beta}, beta_detected = {beta_detected}, need = {need}, units = {units}"
    return f"component channel {{ {fields} }}\nsystem channel"


def hidden_hazard(row: list[Any]) -> float:
    """The hidden rate times the interval. The standard's formulas assume that it is small."""
    return float(row[2] * row[3] * (1 - row[4]))
