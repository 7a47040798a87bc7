package org.needletail.s3.object;

import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.core.ContentTypes;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.AclReader;
import org.needletail.s3.acl.Ownership;
import org.needletail.s3.store.Bucket;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.Tags;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** What is stored with an object, from S3's headers and back, under the names that Swift's {@code s3api} uses. */
public final class S3Metadata {
    public static final String USER_PREFIX = "X-Amz-Meta-";
    public static final String DEFAULT_TYPE = "binary/octet-stream";
    public static final String UPLOAD_ID = MetadataKeys.S3_PREFIX + "Upload-Id";

    /** An ACL that is not the plain private one. If a Swift proxy's POST drops it, the object is private again. */
    static final String GRANTS = MetadataKeys.S3_TRANSIENT_PREFIX + "Acl";

    static final String TAGS = MetadataKeys.S3_TRANSIENT_PREFIX + "Tagging";

    static final List<String> STANDARD = List.of(
            Http.CONTENT_TYPE,
            "Cache-Control",
            "Content-Disposition",
            S3Request.CONTENT_ENCODING,
            "Content-Language",
            "Expires",
            "X-Robots-Tag");

    /** Between nodes an underscore would turn into a dash. */
    private static final String UNDERSCORE = "=5F";

    private static final Pattern NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");

    private S3Metadata() {}

    /** The metadata, tags and ACL that these headers give a new object. */
    public static Headers forNewObject(BucketAccess access, Headers sent) throws IOException {
        return describedBy(access, sent).setAll(accessBy(access, sent)).setAll(tagsBy(sent));
    }

    static Headers describedBy(BucketAccess access, Headers sent) {
        Headers stored = sent.select(
                name -> STANDARD.contains(name) && !sent.get(name, "").isEmpty());
        String encoding = sent.get(S3Request.CONTENT_ENCODING, "");
        if (encoding.contains("aws-chunked")) {
            String rest = Text.splitCommas(encoding).stream()
                    .filter(each -> !each.equals("aws-chunked"))
                    .collect(Collectors.joining(", "));
            stored.set(S3Request.CONTENT_ENCODING, rest.isEmpty() ? null : rest);
        }
        int size = 0;
        for (Map.Entry<String, String> item :
                sent.select(name -> name.startsWith(USER_PREFIX)).asMap().entrySet()) {
            String name = item.getKey().substring(USER_PREFIX.length());
            if (!NAME.matcher(name).matches()) {
                throw S3Error.invalidArgument(
                        "x-amz-meta-" + name, item.getValue(), "That cannot be the name of a header.");
            }
            String storedName = name.replace("_", UNDERSCORE);
            size += storedName.length() + Text.byteLength(item.getValue());
            stored.set(MetadataKeys.USER_PREFIX + storedName, item.getValue());
        }
        int limit = access.store().context().constraints().maxMetaOverallSize();
        if (size > limit) {
            throw S3Code.MetadataTooLarge.error("Your metadata headers exceed " + limit + " bytes in all.");
        }
        stored.forEach(S3Metadata::requireOneLine);
        ContentTypes.check(stored.get(Http.CONTENT_TYPE, ""));
        return stored.set(Http.CONTENT_TYPE, stored.get(Http.CONTENT_TYPE, DEFAULT_TYPE));
    }

    static void requireOneLine(String name, String value) {
        if (value.chars().anyMatch(c -> c < ' ' && c != '\t')) {
            throw S3Error.invalidArgument(name, Urls.quote(value), "A header cannot hold a control character.");
        }
    }

    static Headers accessBy(BucketAccess access, Headers sent) throws IOException {
        Bucket bucket = access.bucket();
        Ownership ownership = bucket.ownership();
        boolean handsOver = AclReader.OWNERS_CONTROL.equals(sent.get(AclReader.CANNED));
        if (ownership == Ownership.BucketOwnerEnforced && AclReader.isIn(sent) && !handsOver) {
            throw Ownership.aclsAreOff();
        }
        if (!access.mayOwnObjects()) {
            BucketAccess.require(!AclReader.isIn(sent) || handsOver || "private".equals(sent.get(AclReader.CANNED)));
            return new Headers()
                    .set(
                            MetadataKeys.S3_ACL,
                            Acl.privateTo(bucket.storedAcl()
                                            .map(Acl::owner)
                                            .orElse(bucket.path().account()))
                                    .toStored());
        }
        String writer = access.requester().id();
        String owner = writer == null
                        || ownership == Ownership.BucketOwnerEnforced
                        || (ownership == Ownership.BucketOwnerPreferred && handsOver)
                ? bucket.owner()
                : writer;
        Acl plain = Acl.privateTo(owner);
        var stored = new Headers().set(MetadataKeys.S3_ACL, plain.toStored());
        if (!AclReader.isIn(sent)) {
            return stored;
        }
        Acl acl = access.store().aclReader(owner, bucket.owner()).fromHeaders(sent);
        access.store()
                .makeReachable(bucket, handsOver ? acl : access.requester().requireMayGrant(acl));
        return stored.set(GRANTS, acl.equals(plain) ? null : acl.toStored());
    }

    static Headers tagsBy(Headers sent) {
        return new Headers()
                .set(
                        TAGS,
                        sent.has(Tags.HEADER)
                                ? Tags.fromHeader(sent.get(Tags.HEADER, "")).toStored()
                                : null);
    }

    public static Optional<Acl> aclOf(Metadata stored) {
        return Acl.parse(stored.get(
                GRANTS, stored.get(MetadataKeys.S3_ACL, stored.get(MetadataKeys.SYSTEM_PREFIX + "Swift3-Acl", ""))));
    }

    /** Whether a stored name is of what a client has said about the bytes. */
    static boolean isDescription(String name) {
        return STANDARD.contains(name) || name.startsWith(MetadataKeys.USER_PREFIX);
    }

    /** Whether an upload's marker passes it on to the object. */
    public static boolean isGivenByClient(String name) {
        return isDescription(name)
                || name.equals(MetadataKeys.S3_ACL)
                || name.startsWith(MetadataKeys.S3_TRANSIENT_PREFIX);
    }

    /** Text beyond ASCII is shown by RFC 2047, as AWS shows it. */
    static Headers show(Headers stored) {
        Headers shown = stored.select(STANDARD::contains);
        stored.select(name -> name.startsWith(MetadataKeys.USER_PREFIX))
                .forEach((name, value) -> shown.set(
                        USER_PREFIX
                                + name.substring(MetadataKeys.USER_PREFIX.length())
                                        .replace(UNDERSCORE, "_"),
                        Text.isAscii(value)
                                ? value
                                : "=?UTF-8?B?" + Base64.getEncoder().encodeToString(Text.encode(value)) + "?="));
        int tags = Tags.parse(stored.get(TAGS)).byKey().size();
        return shown.set("X-Amz-Tagging-Count", tags == 0 ? null : Integer.toString(tags));
    }
}
