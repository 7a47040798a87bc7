package org.needletail.listing.replication;

import com.fasterxml.jackson.databind.JsonNode;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.needletail.common.Timestamp;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Tables;
import org.needletail.listing.rows.Lifetime;
import org.needletail.listing.rows.ListingMetadata;
import org.needletail.listing.rows.RowFields;

/** What two replicas tell each other in a {@code sync} call: the sender as a list, and the receiver by name. */
public record ReplicationInfo(
        long lastRow,
        String hash,
        String id,
        Lifetime lifetime,
        ListingMetadata metadata,
        Optional<PolicyClaim> claim) {
    private static final List<String> ARGUMENTS = List.of(
            "max_row",
            "hash",
            "id",
            "created_at",
            "put_timestamp",
            "delete_timestamp",
            "metadata",
            "status_changed_at",
            "count",
            "storage_policy_index");
    private static final int ACCOUNT_ARGUMENTS = 7;

    public static ReplicationInfo of(DatabaseSummary summary) {
        return new ReplicationInfo(
                summary.lastRow(),
                summary.hash(),
                summary.id(),
                summary.lifetime(),
                summary.metadata(),
                Optional.of(PolicyClaim.of(summary)));
    }

    static ReplicationInfo fromArguments(List<JsonNode> arguments) {
        return from(RowFields.of(ARGUMENTS, arguments));
    }

    public static ReplicationInfo from(RowFields fields) {
        Lifetime lifetime = Lifetime.from(fields);
        Optional<PolicyClaim> claim = fields.has("storage_policy_index")
                ? Optional.of(new PolicyClaim(
                        fields.policy(), lifetime, fields.timestamp("status_changed_at"), fields.number("count")))
                : Optional.empty();
        return new ReplicationInfo(
                fields.number("max_row"),
                fields.text("hash"),
                fields.text("id"),
                lifetime,
                ListingMetadata.parse(fields.text("metadata", "")),
                claim);
    }

    public static List<Object> arguments(DatabaseSummary summary) {
        List<Object> all = values(summary);
        return summary.kind() == DatabaseKind.ACCOUNT ? all.subList(0, ACCOUNT_ARGUMENTS) : all;
    }

    /** The receiver's answer. {@code point} is the last of the sender's rows that it has. */
    static Map<String, Object> answer(DatabaseSummary summary, long point) {
        Map<String, Object> answer = new LinkedHashMap<>();
        List<Object> values = values(summary);
        for (int i = 0; i < values.size(); i++) {
            answer.put(ARGUMENTS.get(i), values.get(i));
        }
        answer.put("point", point);
        if (summary.kind() == DatabaseKind.ACCOUNT) {
            answer.remove("storage_policy_index");
        } else {
            // Without this, Swift takes the node for too old to trust with a handoff's only copy.
            answer.put("shard_max_row", -1);
        }
        return answer;
    }

    private static List<Object> values(DatabaseSummary summary) {
        Lifetime lifetime = summary.lifetime();
        return List.of(
                summary.lastRow(),
                summary.hash(),
                summary.id(),
                lifetime.createdAt().internal(),
                Lifetime.spell(lifetime.putAt()),
                Lifetime.spell(lifetime.deletedAt()),
                summary.metadata().json(),
                summary.statusChangedAt().internal(),
                summary.count(),
                summary.policy());
    }

    /**
     * Whether {@link #teach} would change the replica.
     *
     * @param horizon headers cleared before this are not taken over: two replicas would hand them back and forth
     */
    public boolean isNewsTo(DatabaseSummary own, Timestamp horizon) {
        return policyFor(own) != own.policy()
                || !own.lifetime().merge(lifetime).equals(own.lifetime())
                || !own.metadata().merge(metadata).reclaimed(horizon).equals(own.metadata());
    }

    public int policyFor(DatabaseSummary own) {
        if (claim.filter(theirs -> theirs.policy() != own.policy()).isEmpty()) {
            return own.policy();
        }
        OptionalLong agreed = own.metadata().merge(metadata).headers().number(DatabaseSummary.AGREED_POLICY);
        return claim.filter(theirs -> own.kind() == DatabaseKind.CONTAINER
                        && PolicyClaim.of(own).yieldsTo(theirs, agreed))
                .map(PolicyClaim::policy)
                .orElse(own.policy());
    }

    /** Merges all but the rows into a database. */
    public void teach(Tables tables, Timestamp horizon, Timestamp now) throws SQLException {
        DatabaseSummary own = tables.summary();
        if (!isNewsTo(own, horizon)) {
            return;
        }
        if (policyFor(own) != own.policy()) {
            tables.header().setPolicy(policyFor(own), now);
        }
        boolean wasDeleted = tables.summary().isDeleted();
        tables.header().setLifetime(own.lifetime().merge(lifetime));
        tables.header().setMetadata(own.metadata().merge(metadata).reclaimed(horizon));
        if (tables.summary().isDeleted() != wasDeleted) {
            tables.header().statusChanged(now);
        }
    }
}
