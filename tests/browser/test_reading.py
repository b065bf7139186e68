from support.shared import shared_file


def drawn(app, kind):
    return app.page.locator(f"svg polyline.{kind}").count()


def test_the_files_are_drawn_and_a_repair_can_be_turned_off(app):
    app.upload(shared_file("cases/stale-fixes/probes.csv"))
    app.sees("There are no counts")
    app.until(lambda: (drawn(app, "track"), drawn(app, "station")) == (20, 0))
    app.upload(shared_file("cases/stale-fixes/counts.csv"))
    app.sees("20 tracks, typically 101 km/h, 3,600 veh/h")
    assert drawn(app, "station") == 1
    repair = app.page.get_by_label("(repeated-fixes)")
    repair.uncheck()
    app.until(lambda: drawn(app, "track") > 20)
    repair.check()
    app.until(lambda: drawn(app, "track") == 20)


def test_a_question_about_directions_is_answered_in_the_form(app):
    app.upload(*(shared_file(f"cases/both-directions-summed/{name}.csv") for name in ("probes", "counts")))
    app.sees("several roads or directions (NB, SB)")
    app.choose("Site", "NB")
    app.sees("Nothing says where the station 7 stands")
    app.page.get_by_label("Detector position", exact=True).fill("0")
    app.page.keyboard.press("Enter")
    app.sees("Tue 2024-03-19 06:00 to 08:00 (2.0 h, UTC), 2.0 km, 12 tracks, typically 90 km/h, 4,028 veh/h")
