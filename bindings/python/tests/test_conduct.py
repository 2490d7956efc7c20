"""Errors, warnings, help, progress and interruption are Python's own."""

import inspect
import signal
import threading

import pytest
from conftest import SURGERY

import benefair

ICU = {
    "protected": "x",
    "confounders": "age",
    "mediators": ["organ_score", "saturation"],
    "decision": "d",
    "outcome": "y",
}


def test_bad_data_is_a_value_error_that_names_the_column(surgery):
    with pytest.raises(ValueError, match="survived") as raised:
        benefair.run(surgery, **{**SURGERY, "outcome": "survived"})
    assert isinstance(raised.value, benefair.Error)


@pytest.mark.parametrize(
    "wrong", [{"max_gap": 7}, {"places": 10}, {"folds": "many"}, {"learner": "magic"}, {"threads": 0}]
)
def test_an_error_speaks_of_keywords(surgery, wrong):
    with pytest.raises(benefair.Error, match=next(iter(wrong))) as raised:
        benefair.run(surgery, **SURGERY, **wrong)
    assert "--" not in str(raised.value)


def test_a_misspelt_keyword_gets_the_right_one(surgery):
    with pytest.raises(TypeError, match="confounders"):
        benefair.run(surgery, confounder="w", **SURGERY)


def test_a_warning_has_its_code_and_points_to_the_callers_line(surgery):
    cases = surgery.assign(y=surgery.y.mask((surgery.w > 0.6) & (surgery.d == 1) & (surgery.index % 3 > 0)))
    with pytest.warns(benefair.StudyWarning) as caught:
        benefair.run(cases, **SURGERY)
    (loss,) = (own for own in caught if own.message.code == "selective-loss")
    assert loss.filename == __file__
    assert "missing_outcomes" in str(loss.message) and "--" not in str(loss.message)


def test_every_setting_is_in_the_signature_and_the_help():
    assert {"protected", "max_spend_gap", "horizon"} <= set(inspect.signature(benefair.run).parameters)
    assert "horizon:" in benefair.run.__doc__ and "--horizon" not in benefair.run.__doc__


def test_ctrl_c_stops_a_study_while_python_keeps_running(surgery, study):
    # A process that a shell starts in the background ignores the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    cases, lines, begun = benefair.simulate("icu", 200_000), [], threading.Event()
    other = threading.Thread(target=lambda: begun.wait() and signal.raise_signal(signal.SIGINT), daemon=True)
    other.start()
    with pytest.raises(KeyboardInterrupt):
        benefair.run(cases, progress=lambda line: (lines.append(line), begun.set()), **ICU)
    assert lines and not any("Writing" in line for line in lines)
    assert benefair.run(surgery, threads=1, **SURGERY).results == study.results


def test_a_damaged_policy_is_refused(study, tmp_path):
    study.save(tmp_path)
    path = tmp_path / "policy.json"
    path.write_text(path.read_text()[:-200])
    with pytest.raises(benefair.Error, match="policy.json"):
        benefair.Policy.load(path)
