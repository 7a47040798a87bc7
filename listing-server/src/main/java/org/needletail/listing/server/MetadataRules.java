package org.needletail.listing.server;

import java.sql.SQLException;
import java.util.Set;
import org.needletail.cluster.layer.MetadataLimits;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Constraints;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Tables;
import org.needletail.listing.rows.ListingMetadata;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** Which headers a server keeps, and how much of them. */
final class MetadataRules {
    private final DatabaseKind kind;
    private final Constraints limits;
    private final Set<String> alsoKept;
    private final String userPrefix;
    private final String systemPrefix;

    MetadataRules(DatabaseKind kind, Constraints limits, Set<String> alsoKept) {
        this.kind = kind;
        this.limits = limits;
        this.alsoKept = alsoKept;
        userPrefix = "X-" + kind.title() + "-Meta-";
        systemPrefix = "X-" + kind.title() + "-Sysmeta-";
    }

    /** What the request sets or clears, or a 400. */
    ListingMetadata sentIn(Request request, Timestamp when) {
        Headers sent = request.headers().select(this::keeps);
        sent.forEach((name, value) -> {
            if (!Text.isUtf8(name + value) || (name + value).indexOf('\0') >= 0) {
                throw new HttpError(400, "Metadata must be valid UTF-8");
            }
        });
        return withinLimits(ListingMetadata.of(sent, when));
    }

    /** Merges an update into the database, or answers 400 if the whole would be over a limit. */
    void apply(ListingMetadata update, DatabaseSummary before, Tables tables) throws SQLException {
        ListingMetadata merged = before.metadata().merge(update);
        if (!merged.equals(before.metadata())) {
            tables.header().setMetadata(withinLimits(merged));
        }
    }

    /** Answers 400 if {@link #apply} would. */
    void check(ListingMetadata update, DatabaseSummary before) {
        if (!update.items().isEmpty()) {
            var _ = withinLimits(before.metadata().merge(update));
        }
    }

    Headers shown(DatabaseSummary summary) {
        Timestamp lastChange = summary.metadata().items().values().stream()
                .map(ListingMetadata.Item::setAt)
                .reduce(Timestamp.ZERO, Timestamp::max);
        return summary.metadata().headers().select(this::keeps).set(Backend.METADATA_TIMESTAMP, lastChange.internal());
    }

    private ListingMetadata withinLimits(ListingMetadata metadata) {
        try {
            MetadataLimits.check(metadata.headers().select(name -> name.startsWith(userPrefix)), kind.title(), limits);
            return metadata;
        } catch (StoreException.Invalid e) {
            throw new HttpError(400, String.valueOf(e.getMessage()));
        }
    }

    private boolean keeps(String name) {
        return alsoKept.contains(name) || isUnder(userPrefix, name) || isUnder(systemPrefix, name);
    }

    private static boolean isUnder(String prefix, String name) {
        return name.length() > prefix.length() && name.startsWith(prefix);
    }
}
