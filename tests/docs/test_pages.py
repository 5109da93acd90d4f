import pytest

from tests.docs.pages import differences, examples, json_values

REAL = '{"id": "bfcbc0", "mean": 2.3456, "one": 0.9999999999999998, "tiny": 1.26e-20, "no": null, "rows": [1, 2, 3]}'


def faults(shown):
    return list(differences(*json_values(shown + REAL)))


@pytest.mark.parametrize(
    "shown",
    [REAL, '{"mean": 2.35, "one": 1, "tiny": 1.3e-20}', '{"id": "bf…", "no": "…"}', '{"rows": [1, 2.0, "…"]}'],
)
def test_an_answer_may_be_shortened(shown):
    assert faults(shown) == []


@pytest.mark.parametrize(
    "shown",
    [
        *('{"mean": 2.34}', '{"mean": 2.30}', '{"mean": 2}', '{"tiny": 0}', '{"tiny": 1.2e-20}', '{"one": true}'),
        *('{"no": 0}', '{"mean": null}', '{"other": "…"}', '{"id": "bf"}', '{"id": "c…"}', '{"id": {}}'),
        *('{"rows": []}', '{"rows": [1, 2]}', '{"rows": [2, "…"]}', '{"rows": [1, 2, 3, "…"]}'),
    ],
)
def test_nothing_shown_may_be_wrong(shown):
    assert len(faults(shown)) == 1


@pytest.mark.parametrize("start", ["pivotality serve --host 0.0.0.0 &", "make serve &", "docker compose up -d"])
def test_a_block_that_starts_a_service_is_never_run(start):
    page = "```sh\n{}\ncurl localhost:8000/livez\n```\n"
    assert (len(examples(page.format("sleep 1"))), examples(page.format(start))) == (1, [])
