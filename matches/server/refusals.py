"""What a client is told when the server will not do as it asks. Each kind has an HTTP status."""

from acpc import AcpcError


class RefusalError(AcpcError):
    """The message is for the client, so it holds no path and no secret."""

    status = 400


class NotSignedInError(RefusalError):
    status = 401


class ForbiddenError(RefusalError):
    status = 403


class NotFoundError(RefusalError):
    status = 404


class OutOfTurnError(RefusalError):
    status = 409


class TooLargeError(RefusalError):
    status = 413


class TooOftenError(RefusalError):
    status = 429


class UnavailableError(RefusalError):
    """The server is at one of its limits, or a part of it has failed."""

    status = 503
