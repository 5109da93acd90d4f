"""Graphs and the parts of their blobs."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "graphs",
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
    op.create_table(
        "graph_parts",
        sa.Column("graph_id", sa.String(32), sa.ForeignKey("graphs.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
