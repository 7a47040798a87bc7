package org.needletail.s3.wire;

/** The error codes, spelled as clients get them. */
public enum S3Code {
    AccessControlListNotSupported(400),
    AccessDenied(403),
    AccessForbidden(403),
    AuthorizationHeaderMalformed(400),
    AuthorizationQueryParametersError(400),
    BadDigest(400),
    BadRequest(400),
    BucketAlreadyExists(409),
    BucketAlreadyOwnedByYou(409),
    BucketNotEmpty(409),
    ConditionalRequestConflict(409),
    EntityTooLarge(400),
    EntityTooSmall(400),
    IncompleteBody(400),
    InternalError(500),
    InvalidAccessKeyId(403),
    InvalidArgument(400),
    InvalidBucketAclWithObjectOwnership(400),
    InvalidBucketName(400),
    InvalidDigest(400),
    InvalidLocationConstraint(400),
    InvalidPart(400),
    InvalidPartNumber(416),
    InvalidPartOrder(400),
    InvalidPolicyDocument(400),
    InvalidRange(416),
    InvalidRequest(400),
    InvalidTag(400),
    InvalidURI(400),
    KeyTooLongError(400),
    MalformedACLError(400),
    MalformedPOSTRequest(400),
    MalformedTrailerError(400),
    MalformedXML(400),
    MaxMessageLengthExceeded(400),
    MaxPostPreDataLengthExceededError(400),
    MetadataTooLarge(400),
    MethodNotAllowed(405),
    MissingContentLength(411),
    MissingSecurityHeader(400),
    NoSuchBucket(404),
    NoSuchCORSConfiguration(404),
    NoSuchKey(404),
    NoSuchTagSet(404),
    NoSuchUpload(404),
    NoSuchVersion(404),
    NotImplemented(501),
    OperationAborted(409),
    OwnershipControlsNotFoundError(404),
    PreconditionFailed(412),
    QuotaExceeded(403),
    RequestTimeTooSkewed(403),
    RequestTimeout(400),
    ServiceUnavailable(503),
    SignatureDoesNotMatch(403),
    SlowDown(503),
    UnresolvableGrantByEmailAddress(400),
    UserKeyMustBeSpecified(400),
    XAmzContentSHA256Mismatch(400);

    final int status;

    S3Code(int status) {
        this.status = status;
    }

    public S3Error error(String message) {
        return new S3Error(this, message);
    }
}
