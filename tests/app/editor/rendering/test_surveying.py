import pytest

import csg
from app.editor.rendering import surveying
from app.editor.space.orbit import Orbit
from csg.tessellation.detail import Detail


def test_a_survey_gives_up_before_it_builds_too_many_triangles(monkeypatch):
    balls = csg.union(*(csg.sphere(radius=20, translate=[10 * n, 0, 0]) for n in range(200)))
    asked, spend = [], Detail.spend
    monkeypatch.setattr(Detail, "spend", lambda self, n: spend(self, n) or asked.append(n))
    assert surveying.survey_of(balls, Orbit()) is None
    assert 0 < sum(asked) <= 2 * surveying.MAX_TRIANGLES


def test_a_blended_model_keeps_its_flat_faces_where_they_are():
    model = csg.union(csg.box(size=[40, 30, 6]), csg.sphere(radius=8), blend=2)
    survey = surveying.survey_of(model, Orbit())
    assert survey.is_rough
    centres = [face.centre.tolist() for face in survey.faces]
    assert pytest.approx([20, 0, 0]) in centres and pytest.approx([0, -15, 0]) in centres
