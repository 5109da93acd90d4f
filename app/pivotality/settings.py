"""The service's settings. Each comes from the variable `PIVOTALITY_` plus its name in capitals."""

from dataclasses import fields
from pathlib import Path

from platformdirs import user_data_path
from pydantic import ByteSize, Field, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from pivotality.limits import Limits


class Settings(BaseSettings):
    """docs/running.md describes each setting."""

    model_config = SettingsConfigDict(env_prefix="PIVOTALITY_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(default_factory=lambda: user_data_path("pivotality", appauthor=False))
    database_url: SecretStr | None = None  # it may hold a password
    cache_bytes: ByteSize = ByteSize(2 * 2**30)
    max_body_bytes: ByteSize = Field(ByteSize(Limits.max_body_bytes), gt=0)
    max_nodes: int = Field(Limits.max_nodes, gt=0, lt=2**31)
    max_edges: int = Field(Limits.max_edges, gt=0, lt=2**30)  # arcs have 32-bit indices, and an edge can be two
    max_name_length: int = Field(Limits.max_name_length, gt=0)
    max_set_size: int = Field(Limits.max_set_size, gt=0)
    max_answer_values: int = Field(Limits.max_answer_values, gt=0)
    max_flops: float = Field(3e12, gt=0)
    max_job_flops: float = Field(1e15, gt=0)
    dask_scheduler: str | None = None
    job_workers: int = Field(1, ge=0)  # jobs that this process runs at once; 0 leaves them to other replicas
    job_lease_seconds: float = Field(15, gt=0)  # a job whose replica is silent for this long is claimed again
    job_expiry_seconds: float = Field(7 * 86_400, gt=0)
    max_queued_jobs: int = Field(1000, gt=0)

    @property
    def limits(self) -> Limits:
        return Limits(**{field.name: int(getattr(self, field.name)) for field in fields(Limits)})
