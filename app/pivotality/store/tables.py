"""The tables as they are now. Every change here needs a migration in migrations/versions/."""

import sqlalchemy as sa

REVISION = "0001"  # the newest migration

metadata = sa.MetaData()

graphs = sa.Table(
    "graphs",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("name", sa.Text),
    sa.Column("directed", sa.Boolean, nullable=False),
    sa.Column("node_count", sa.BigInteger, nullable=False),
    sa.Column("edge_count", sa.BigInteger, nullable=False),
    sa.Column("component_count", sa.BigInteger, nullable=False),
    sa.Column("strong_component_count", sa.BigInteger, nullable=False),
    sa.Column("dead_end_count", sa.BigInteger, nullable=False),
    sa.Column("stored_at", sa.DateTime(timezone=True), nullable=False, index=True),
)

# A graph's blob, in parts: databases cap the size of one value, and drivers copy it while they hold the GIL.
graph_parts = sa.Table(
    "graph_parts",
    metadata,
    sa.Column("graph_id", sa.String(32), sa.ForeignKey("graphs.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)
