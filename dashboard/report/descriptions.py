"""Results in words and tables, as HTML that the page and the report share. Users' text is escaped."""

from collections.abc import Mapping
from dataclasses import asdict

from ...data.analysis.reconstruction import Reconstruction
from ...data.analysis.summary import absent_probes, warnings_about
from ...data.analysis.validation import TruthComparison, check_detectors
from ...data.study import Study
from ...solver import Diagram
from ...solver.estimation.conflicts import OVERTAKING, Conflict
from ...solver.estimation.methods import METHODS
from ..components.messages import in_page_terms
from ..components.readout import heading, html_table, paragraph, tiles
from ..views.diagram import PARAMETERS
from ..views.look import Look, amount


def headline_numbers(reconstruction: Reconstruction) -> list[tuple[str, str]]:
    held_out, training = reconstruction.scores.held_out, reconstruction.scores.training
    share = amount(100 * reconstruction.probe_share, "%", 2)
    return [
        (f"travel-time error, {held_out.count:,} held out", amount(held_out.mape, "%", 1)),
        ("on training probes", amount(training.mape, "%", 1)),
        (
            f"train: {share} of traffic",
            f"{reconstruction.split.trains.sum():,} of {len(reconstruction.probes.tracks):,} probes",
        ),
        ("to solve", amount(1000 * reconstruction.seconds, "ms")),
    ]


def number_strip(numbers: list[tuple[str, str]], reconstruction: Reconstruction) -> str:
    """The numbers, beside the data set that they are about and any warning."""
    warnings = warnings_about(reconstruction)
    more = f" And {len(warnings) - 1} more: see Data." if len(warnings) > 1 else ""
    title = reconstruction.study.title
    aside = (
        paragraph(f"{title}: {in_page_terms(warnings[0])}{more}", "warning")
        if warnings
        else paragraph(f"Data set: {title}")
    )
    return f'<div class="headline">{tiles(numbers)}<aside>{aside}</aside></div>'


def warning_notes(reconstruction: Reconstruction) -> str:
    return "".join(paragraph(in_page_terms(warning), "warning") for warning in warnings_about(reconstruction))


def data_report(reconstruction: Reconstruction, look: Look) -> str:
    study = reconstruction.study
    parts = [heading(f"Data report: {study.title}"), paragraph(_contents(study, look)), paragraph(study.credit, "help")]
    parts += [warning_notes(reconstruction)]
    parts.append(paragraph(absent_probes(reconstruction)))
    rows = []
    for account in study.report.accounts:
        rows += [(account.source, "in all", f"{account.total:,}"), ("", "used", f"{account.used:,}")]
        rows += [("", f"merged: {why}", f"{count:,}") for why, count in account.merged.items()]
        rows += [("", f"dropped: {why}", f"{count:,}") for why, count in account.dropped.items()]
    if rows:
        parts += [heading("Every row"), html_table(("File", "What became of them", "Rows"), rows, words=(0, 1))]
    if notes := [
        (finding.seen, in_page_terms(finding.action)) for finding in study.report.findings if not finding.warning
    ]:
        parts += [heading("Also noted"), html_table(("Seen", "Done"), notes, words=(0, 1))]
    return "".join(parts)


def _contents(study: Study, look: Look) -> str:
    detector = study.detector
    counted = "are assumed to pass" if detector.assumed else "are counted at"
    truth = f" The ground truth has {len(study.truth):,} vehicles." if study.truth else ""
    return (
        f"{len(study.probes):,} probes on {' to '.join(map(look.place_text, study.section))}. "
        f"From {look.period_text(study.period)}, {detector.cumulative[-1]:,.0f} vehicles "
        f"{counted} {look.place_text(detector.position)}.{truth}"
    )


def method_table(results: Mapping[str, Reconstruction], truths: Mapping[str, TruthComparison | None]) -> str:
    columns = ["Method", "Held-out MAPE", "MAE", "Bias", "Training MAPE"]
    with_truth = any(truths.values())
    rows = []
    for name, result in results.items():
        held_out, truth = result.scores.held_out, truths.get(name)
        row = [METHODS[name].title, amount(held_out.mape, "%", 1), amount(held_out.mae, "s", 1)]
        row += [amount(held_out.bias, "s", 1, signed=True), amount(result.scores.training.mape, "%", 1)]
        rows.append(row + ([amount(truth.mape(q), "%", 1) for q in ("speed", "density")] if truth else []))
    return html_table(columns + ["Speed MAPE", "Density MAPE"] * with_truth, rows)


def conflict_reason(reconstruction: Reconstruction, conflict: Conflict) -> str:
    if conflict.other is None:
        return conflict.reason
    other = reconstruction.split.observations.tracks[conflict.other].id
    if conflict.reason == OVERTAKING:
        return f"{conflict.reason}, with probe {other}"
    return f"{conflict.reason} or low capacity behind {other}"


def detector_checks(reconstruction: Reconstruction, look: Look) -> str:
    rows = [
        (
            c.detector.name,
            look.place_text(c.detector.position),
            amount(c.counted),
            amount(c.estimated),
            amount(c.flow_mape, "%", 1),
        )
        for c in check_detectors(reconstruction)
    ]
    table = html_table(("Detector", "At", "Counted", "Estimated", "Flow MAPE"), rows)
    about = "They never enter the estimate." if rows else "This data set has none in the section."
    return heading("Further detectors", about) + (table if rows else "")


def diagram_text(diagram: Diagram, look: Look) -> str:
    numbers = (
        f"{PARAMETERS[name][0].lower()} {amount(value, look.speed if name == 'v_max' else look.density, 1)}"
        for name, value in asdict(diagram).items()
    )
    return f"{diagram.kind.capitalize()}: {', '.join(numbers)}"
