"""The table that sets published values beside the estimates."""

from support.rendered import table_of
from support.studies import households

PUBLISHED = """\
quantity,estimate,lower,upper,citation
rate,0.20,0.100,3,A synthetic paper.
average_secondary_attack_rate,0.30,0.250,0.4,A synthetic paper.
"""


def test_published_values_keep_their_digits_in_the_table_s_unit(tmp_path):
    (tmp_path / "published.csv").write_text(PUBLISHED, encoding="utf-8")
    rows = table_of(
        tmp_path,
        households((8, [0, 2, None]), (8, [0, None, None])),
        {"kind": "published", "file": "published.csv"},
        baseline={"likelihood": "final_size"},
        sampling={"min_ess": 100, "max_r_hat": 1.1},
    )
    assert [row[1] for row in rows[1:3]] == ["0.20 (0.100–3) [a]", "30% (25.0–40) [a]"]
