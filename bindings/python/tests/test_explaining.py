import pytest
from conftest import SURGERY

import benefair


def test_an_explanation_has_the_decision_of_apply(study, surgery):
    waiting = surgery.head(200).assign(name=[f"p{row}" for row in range(200)])
    decided = study.policy.apply(waiting, id="name", places=20).iloc[7]
    explained = study.policy.explain(waiting, person="p7", id="name", places=20)
    assert explained.results["benefit_low"] == decided.benefit_low
    assert explained.results["policies"]["bf"]["treated"] == decided.bf
    assert explained.results == study.policy.explain(waiting, row=7, id="name", places=20).results
    assert "p7" in explained.summary()
    assert ("A place is offered" in explained.notice()) == decided.bf and "<h1>" in explained.notice(html=True)


@pytest.mark.parametrize("whom", [{}, {"row": -1}, {"row": 5000}, {"person": "p7"}, {"row": 1, "person": "p1"}])
def test_anyone_but_one_person_is_refused(study, surgery, whom):
    with pytest.raises(benefair.Error, match="row"):
        study.policy.explain(surgery, **whom)


def test_labels_are_a_dict(surgery):
    study = benefair.run(surgery, **SURGERY, labels={"w": "Illness, scored"}, value_labels={"x:1": "Women"})
    assert study.results["cohort"]["labels"] == {"w": "Illness, scored"}
    assert study.policy.explain(surgery[surgery.x == 1], row=0).results["group"] == "Women"
