package org.needletail.s3.acl;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.needletail.common.Text;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.XmlElement;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/**
 * Reads the ACL that a client sends.
 *
 * @param owner of what it is for
 * @param isUser tells whether an id is known
 */
public record AclReader(String owner, String bucketOwner, Predicate<String> isUser) {
    public static final String CANNED = "X-Amz-Acl";
    public static final String OWNERS_CONTROL = "bucket-owner-full-control";
    private static final int MAX_GRANTS = 100;

    public static boolean isIn(Headers headers) {
        return headers.has(CANNED) || hasGrants(headers);
    }

    private static boolean hasGrants(Headers headers) {
        return Arrays.stream(Permission.values()).anyMatch(permission -> headers.has(permission.header()));
    }

    /** Private if they give none. */
    public Acl fromHeaders(Headers headers) {
        if (!hasGrants(headers)) {
            return canned(headers.get(CANNED, "private"));
        }
        if (headers.has(CANNED)) {
            throw S3Code.InvalidRequest.error("Specifying both Canned ACLs and Header Grants is not allowed");
        }
        List<Grant> grants = new ArrayList<>();
        for (Permission permission : Permission.values()) {
            for (String item : Text.splitCommas(headers.get(permission.header(), ""))) {
                String[] parts = item.split("=", 2);
                grants.add(new Grant(
                        grantee(parts[0].strip(), parts.length == 2 ? Http.unquoteEtag(parts[1].strip()) : ""),
                        permission));
            }
        }
        return of(grants);
    }

    /** For a request that sets an ACL and nothing else, by its headers or by its body. */
    public Acl fromRequest(Headers headers, byte[] body) {
        if (isIn(headers) && body.length > 0) {
            throw S3Code.InvalidRequest.error("An ACL is given by headers or by the body, not by both.");
        }
        if (!isIn(headers) && body.length == 0) {
            throw S3Code.MissingSecurityHeader.error("Your request was missing a required header")
                    .with("MissingHeaderName", "x-amz-acl");
        }
        try {
            return body.length == 0 ? fromHeaders(headers) : fromXml(XmlElement.parse(body, "AccessControlPolicy"));
        } catch (S3Error e) {
            throw e.code() == S3Code.MalformedXML ? S3Code.MalformedACLError.error(String.valueOf(e.getMessage())) : e;
        }
    }

    private Acl fromXml(XmlElement policy) {
        if (!policy.allowing("Owner", "AccessControlList")
                .find("Owner")
                .flatMap(named -> named.word("ID"))
                .orElse(owner)
                .equals(owner)) {
            throw S3Code.AccessDenied.error("An ACL cannot change the owner.");
        }
        return of(policy.find("AccessControlList").stream()
                .flatMap(list -> list.allowing("Grant").children().stream())
                .map(this::grant)
                .toList());
    }

    private Grant grant(XmlElement grant) {
        XmlElement grantee = grant.require("Grantee");
        String kind = switch (grantee.attributes().getOrDefault("type", "")) {
            case "CanonicalUser" -> "ID";
            case "Group" -> "URI";
            case "AmazonCustomerByEmail" -> "EmailAddress";
            default -> throw XmlElement.malformed("a Grantee's type is not known");
        };
        String name = grant.require("Permission").text().strip();
        return new Grant(
                grantee(kind, grantee.require(kind).text().strip()),
                Arrays.stream(Permission.values())
                        .filter(permission -> permission.name().equals(name))
                        .findAny()
                        .orElseThrow(() -> XmlElement.malformed("a Permission is not known")));
    }

    private String grantee(String kind, String value) {
        return switch (Text.lowerAscii(kind)) {
            case "id" ->
                Optional.of(value)
                        .filter(id -> id.equals(owner) || id.equals(bucketOwner) || isUser.test(id))
                        .orElseThrow(() -> S3Error.invalidArgument("CanonicalUser/ID", value, "Invalid id"));
            case "uri" ->
                Grant.GROUP_URIS.entrySet().stream()
                        .filter(group -> group.getValue().equals(value))
                        .map(Map.Entry::getKey)
                        .findAny()
                        .orElseThrow(() -> S3Error.invalidArgument("uri", value, "Invalid group uri"));
            case "emailaddress" ->
                throw S3Code.UnresolvableGrantByEmailAddress.error("Users have no e-mail addresses here; grant by id.");
            default -> throw S3Error.invalidArgument(kind, value, "Argument format not recognized");
        };
    }

    private Acl of(List<Grant> grants) {
        if (grants.size() > MAX_GRANTS) {
            throw S3Code.MalformedACLError.error("An ACL has at most " + MAX_GRANTS + " grants.");
        }
        return new Acl(owner, grants);
    }

    private Acl canned(String name) {
        var own = new Grant(owner, Permission.FULL_CONTROL);
        var publicRead = new Grant(Grant.ALL_USERS, Permission.READ);
        return new Acl(
                owner,
                switch (name) {
                    case "private", "aws-exec-read" -> List.of(own);
                    case "public-read" -> List.of(publicRead, own);
                    case "public-read-write" -> List.of(publicRead, new Grant(Grant.ALL_USERS, Permission.WRITE), own);
                    case "authenticated-read" -> List.of(new Grant(Grant.AUTHENTICATED_USERS, Permission.READ), own);
                    case "bucket-owner-read" ->
                        owner.equals(bucketOwner)
                                ? List.of(own)
                                : List.of(own, new Grant(bucketOwner, Permission.READ));
                    case OWNERS_CONTROL ->
                        owner.equals(bucketOwner)
                                ? List.of(own)
                                : List.of(own, new Grant(bucketOwner, Permission.FULL_CONTROL));
                    case "log-delivery-write" ->
                        List.of(
                                new Grant(Grant.LOG_DELIVERY, Permission.WRITE),
                                new Grant(Grant.LOG_DELIVERY, Permission.READ_ACP),
                                own);
                    default -> throw S3Error.invalidArgument("x-amz-acl", name, "There is no such canned ACL.");
                });
    }
}
