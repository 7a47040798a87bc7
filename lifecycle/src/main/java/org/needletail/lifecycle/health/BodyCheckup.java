package org.needletail.lifecycle.health;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Retention;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Census;
import org.needletail.cluster.lifepoints.Copies;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.cluster.lifepoints.Ledger;
import org.needletail.common.Json;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Holds one body against its home. It goes only on evidence, and brings a lost pointer back. It throws if it has to be tried again. */
final class BodyCheckup {
    private static final Logger LOG = LoggerFactory.getLogger(BodyCheckup.class);

    /** So long a PUT is left to write its own pointer. */
    private static final Duration GRACE = Duration.ofMinutes(10);

    private final Cluster cluster;
    private final InstantSource clock;
    private final Copies copies;
    private final Mover mover;
    private final Ledger ledger;
    private final ListingReader listings;
    private final Duration reclaimAge;

    BodyCheckup(Environment environment, NodeClient nodes, Mover mover, Ledger ledger, Duration reclaimAge) {
        cluster = environment.cluster();
        clock = environment.clock();
        copies = mover.copies();
        listings = new ListingReader(nodes);
        this.mover = mover;
        this.ledger = ledger;
        this.reclaimAge = reclaimAge;
    }

    /** For the body that this version of an object points at, if any. */
    void runFor(Description object) throws IOException {
        Optional<Pointer> pointer = object.pointer();
        if (pointer.isPresent()) {
            run(Address.of(pointer.get(), cluster));
        }
    }

    void run(Address address) throws IOException {
        Address.Owner owner = address.owner().orElseThrow(() -> new IOException("its name is not a body's"));
        var home = new Address(
                cluster.conf()
                        .policies()
                        .byIndex(owner.policy())
                        .orElseThrow(() -> new IOException("swift.conf lacks policy " + owner.policy())),
                owner.name());
        Census copiesOfBody = copies.census(address);
        Description body = copiesOfBody.current().orElse(null);
        Census atHome = copies.census(home);
        if (!copiesOfBody.isSure() || !atHome.isSure()) {
            throw new IOException("too few of its primaries, or of its pointer's, answered");
        }
        if (body == null) {
            return;
        }
        Optional<Description> object = atHome.current();
        switch (Verdict.of(owner.version(), atHome.newest(), object.isPresent())) {
            case KEEP -> share(home, object.orElseThrow(), address, body);
            case REMOVE -> remove(address, body, atHome);
            case SWING -> {
                mover.swing(home, object.orElseThrow(), address, owner.version());
                ledger.schedule(home, clock.instant());
                runFor(object.get());
            }
            case ORPHAN -> adopt(home, atHome, address, body);
        }
    }

    /** Each is told of the POSTs that only the other has. */
    private void share(Address home, Description object, Address address, Description body) throws IOException {
        if (object.isAheadOf(body)) {
            mover.pass(object, address);
        } else if (body.isAheadOf(object)) {
            mover.pass(body, home);
        }
    }

    private void remove(Address address, Description body, Census atHome) throws IOException {
        if (!atHome.hasOutgrown(body.version())) {
            throw new IOException("too few primaries have what replaces it");
        }
        Timestamp successor = atHome.newest();
        boolean livesOn = atHome.current()
                .filter(object -> object.etag().equals(body.etag()))
                .isPresent();
        copies.remove(address, body.version(), livesOn || !Retention.protects(body.metadata(), successor));
    }

    /** The listing tells a lost pointer from one that was never written, or was deleted before the oldest tombstone. */
    private void adopt(Address home, Census atHome, Address address, Description body) throws IOException {
        if (!atHome.isComplete()) {
            throw new IOException("its pointer is missing, and a primary that may know why does not answer");
        }
        Instant now = clock.instant();
        Instant made = body.version().toInstant();
        boolean vacant = atHome.current().isEmpty();
        if (isListed(home, body)
                || (vacant && now.isAfter(made.plus(GRACE)) && now.isBefore(made.plus(reclaimAge.dividedBy(2))))) {
            mover.restore(home, address, body);
            ledger.schedule(home, now);
            LOG.warn(
                    "Wrote the pointer of {} anew, from its body in {}",
                    home.name(),
                    address.policy().name());
        } else if (now.isBefore(made.plus(vacant ? GRACE : reclaimAge))) {
            ledger.schedule(address, made.plus(vacant ? GRACE : reclaimAge).plusSeconds(1));
        } else if (vacant
                ? body.timeline().at(now).delete()
                : isListed(home, atHome.current().orElseThrow())) {
            // Every primary and the listing hold to an older object, so no PUT was acknowledged; or its own lifepoint
            // says so.
            copies.remove(address, body.version(), true);
        } else {
            LOG.error("Keeping the body {}, though neither a pointer nor a listing knows of it", address);
        }
    }

    private boolean isListed(Address home, Description body) throws IOException {
        ObjectName name = home.name();
        Placement container = cluster.placeContainer(name.account(), name.container());
        Request request = Request.of("GET", container.path())
                .withQuery(Query.parse("format=json&limit=1").with("prefix", name.object()));
        request.headers()
                .set(Backend.ALLOW_RESERVED_NAMES, "true")
                .set(Backend.POLICY_INDEX, home.policy().index());
        try (Response listing = listings.read(container, request)) {
            if (!listing.isSuccess() && listing.status() != 404) {
                throw new IOException("its pointer is missing, and its container cannot be listed");
            }
            JsonNode row = Json.read(listing.body().readAll(1 << 20))
                    .map(rows -> rows.path(0))
                    .orElse(null);
            String etag = body.metadata()
                    .get(ObjectHeaders.LISTING_OVERRIDE_PREFIX + "Etag", body.etag())
                    .split(";", 2)[0];
            return row != null
                    && row.path("name").asText().equals(name.object())
                    && row.path("hash").asText().startsWith(etag)
                    && row.path("last_modified")
                                    .asText()
                                    .compareTo(body.version().iso())
                            >= 0;
        }
    }
}
