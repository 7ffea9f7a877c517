"""The address of a line of code on the project's code host."""

import re

from stresspoint.model.errors import InputError
from stresspoint.sources.git import GitError, Repository

# An http, ssh or scp-like remote. Whatever stands before an @ may be a token, and is dropped.
_REMOTE = re.compile(r"(?:(https?|ssh|git)://)?(?:[^/]*@)?([\w.-]+\.[\w-]+)(:\d+(?=/))?[:/]([\w./~-]+?)(?:\.git)?/?")
_LAYOUTS = {
    "gitlab": "-/blob/{rev}/{path}#L{line}",
    "github": "blob/{rev}/{path}#L{line}",
    "bitbucket.org": "src/{rev}/{path}#lines-{line}",
    "codeberg": "src/commit/{rev}/{path}#L{line}",
    "gitea": "src/commit/{rev}/{path}#L{line}",
}


def source_url(repository: Repository | None, commit: str | None, template: str | None) -> str | None:
    """An address that still holds `{path}` and `{line}`: from `template`, else from a remote whose host is known."""
    if template is not None and not re.match(r"https?://", template):
        raise InputError(f"{template}: a source address must start with https://, and hold {{path}} and {{line}}")
    if template is None and repository is not None and commit is not None:
        try:
            template = template_for(
                repository.run("config", "--get", "remote.origin.url").decode(errors="replace").strip()
            )
        except GitError:
            return None
    return template and template.replace("{rev}", commit or "HEAD")


def template_for(remote: str) -> str | None:
    if not (match := _REMOTE.fullmatch(remote)):
        return None
    scheme, host, port, project = match.groups()
    site = f"{scheme}://{host}{port or ''}" if scheme in ("http", "https") else f"https://{host}"
    return next((f"{site}/{project}/{layout}" for mark, layout in _LAYOUTS.items() if mark in host), None)
