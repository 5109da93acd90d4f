"""The service's settings. Each comes from the variable `PIVOTALITY_` plus its name in capitals."""

from pathlib import Path

from platformdirs import user_data_path
from pydantic import ByteSize, Field, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    """docs/running.md describes each setting."""

    model_config = SettingsConfigDict(env_prefix="PIVOTALITY_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(default_factory=lambda: user_data_path("pivotality", appauthor=False))
    database_url: SecretStr | None = None  # it may hold a password
    cache_bytes: ByteSize = ByteSize(2 * 2**30)
    max_body_bytes: ByteSize = Field(ByteSize(512 * 2**20), gt=0)
    dask_scheduler: str | None = None
    job_workers: int = Field(1, ge=0)  # jobs that this process runs at once; 0 leaves them to other replicas
    job_lease_seconds: float = Field(15, gt=0)  # a job whose replica is silent for this long is claimed again
    job_expiry_seconds: float = Field(7 * 86_400, gt=0)
    max_queued_jobs: int = Field(1000, gt=0)
