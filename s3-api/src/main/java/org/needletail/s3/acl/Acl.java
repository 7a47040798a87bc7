package org.needletail.s3.acl;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Response;

/** The owner of a bucket or an object, and its grants. It is stored in the JSON of Swift's {@code s3api}. */
public record Acl(String owner, List<Grant> grants) {
    public static Acl privateTo(String owner) {
        return new Acl(owner, List.of(new Grant(owner, Permission.FULL_CONTROL)));
    }

    /** Empty for none, or one that cannot be read. */
    public static Optional<Acl> parse(@Nullable String stored) {
        return Json.read(requireNonNullElse(stored, ""))
                .filter(json -> json.path("Owner").isTextual())
                .map(json -> new Acl(
                        json.path("Owner").asText(),
                        json.path("Grant")
                                .valueStream()
                                .flatMap(grant -> Arrays.stream(Permission.values())
                                        .filter(permission -> permission
                                                .name()
                                                .equalsIgnoreCase(
                                                        grant.path("Permission").asText()))
                                        .map(permission ->
                                                new Grant(grant.path("Grantee").asText(), permission)))
                                .toList()));
    }

    public String toStored() {
        ObjectNode json = JsonNodeFactory.instance.objectNode().put("Owner", owner);
        ArrayNode list = json.putArray("Grant");
        grants.forEach(grant ->
                list.addObject().put("Permission", grant.permission().name()).put("Grantee", grant.grantee()));
        return Json.writeString(json);
    }

    /** A null user is anonymous. */
    public boolean allows(@Nullable String user, Permission wanted) {
        return owner.equals(user) || grants.stream().anyMatch(grant -> grant.allows(user, wanted));
    }

    public boolean grantsToOthers() {
        return grants.stream().anyMatch(grant -> !grant.grantee().equals(owner));
    }

    public Acl with(Grant more) {
        return grants.contains(more)
                ? this
                : new Acl(owner, Stream.concat(grants.stream(), Stream.of(more)).toList());
    }

    public Response toResponse() {
        XmlWriter xml =
                XmlWriter.of("AccessControlPolicy").addUser("Owner", owner).open("AccessControlList");
        for (Grant grant : grants.stream()
                .sorted(Comparator.comparing(each -> !each.isToGroup()))
                .toList()) {
            xml.open("Grant")
                    .open(
                            "Grantee",
                            " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=\""
                                    + (grant.isToGroup() ? "Group" : "CanonicalUser") + '"');
            if (grant.isToGroup()) {
                xml.add("URI", Grant.GROUP_URIS.get(grant.grantee()));
            } else {
                xml.add("ID", grant.grantee()).add("DisplayName", grant.grantee());
            }
            xml.close().add("Permission", grant.permission()).close();
        }
        return xml.toResponse();
    }
}
