package org.needletail.s3.multipart;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.UploadName;
import org.needletail.cluster.queue.PartsQueue;
import org.needletail.cluster.queue.PartsQueue.Shelf;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.s3.store.S3Store;

/**
 * Removes the parts that no upload and no object needs. It finds them unneeded twice, {@link PartsQueue#GRACE} apart, and
 * leaves them while they are being read. Each proxy runs one, and they need not take turns.
 */
public final class PartCollector {
    public static final String NAME = "part-collector";

    /** So many uploads are looked at in each pass without a hint, in case a crash has lost theirs. */
    private static final int SWEPT = 1000;

    /** By then even listings that are eventually consistent have settled. */
    private static final Duration SETTLED = Duration.ofDays(7);

    private static final int CONCURRENCY = 4;

    private final S3Store store;
    private final PartsQueue queue;
    private final InstantSource clock;
    private String sweptUpTo = "";

    private interface Visitor {
        void visit(UploadName upload, Timestamp addedAt) throws IOException;
    }

    private PartCollector(S3Store store) {
        this.store = store;
        queue = store.parts();
        clock = store.context().environment().clock();
    }

    public static Daemon daemon(S3Store store) {
        return new Daemon(
                NAME, store.context().conf().seconds("part_collector_interval", 300), new PartCollector(store)::pass);
    }

    private void pass() throws IOException {
        for (Shelf shelf : List.of(Shelf.SURPLUS, Shelf.UNUSED)) {
            var _ = walk(shelf, "", Long.MAX_VALUE, (upload, since) -> collect(shelf, upload, since));
        }
        var _ = walk(Shelf.HINTS, "", Long.MAX_VALUE, (upload, addedAt) -> {
            var _ = note(upload, PartSurvey.of(store, upload));
            queue.remove(Shelf.HINTS, upload, addedAt);
        });
        sweptUpTo = walk(Shelf.UPLOADS, sweptUpTo, SWEPT, (upload, addedAt) -> {
            PartSurvey survey = PartSurvey.of(store, upload);
            if (!note(upload, survey) && !survey.isInUse() && isOlder(addedAt, SETTLED)) {
                queue.remove(Shelf.UPLOADS, upload, addedAt);
            }
        });
        var _ = walk(Shelf.READING, "", Long.MAX_VALUE, (upload, addedAt) -> {
            if (isOlder(addedAt, PartsQueue.GRACE)) {
                queue.remove(Shelf.READING, upload, addedAt);
            }
        });
    }

    /** Gives the last row's name, or at the end of the shelf the empty text. */
    private String walk(Shelf shelf, String after, long limit, Visitor visitor) throws IOException {
        var key = new ContainerKey(
                PartsQueue.account(store.context().environment().cluster().conf()), shelf.container());
        ListingCursor rows = store.list(key, ListQuery.ALL.after(after), SWEPT, ReadOption.POLL);
        String last = "";
        try (var tasks = new TaskGroup(CONCURRENCY)) {
            for (long count = 0; count < limit && rows.peek() != null; count++) {
                ListingEntry row = requireNonNull(rows.next());
                last = row.name();
                Optional<UploadName> upload = PartsQueue.uploadOf(row);
                if (upload.isPresent()) {
                    tasks.start(() ->
                            Daemon.attempt(NAME, upload.get(), () -> visitor.visit(upload.get(), row.lastModified())));
                }
            }
            tasks.finish();
        }
        return rows.peek() == null ? "" : last;
    }

    /** Starts the wait, unless it has begun. Tells whether there is anything to remove. */
    private boolean note(UploadName upload, PartSurvey survey) throws IOException {
        if (!survey.garbage().isEmpty()
                && queue.addedAt(shelfFor(survey), upload).isEmpty()) {
            queue.add(shelfFor(survey), upload);
        }
        return !survey.garbage().isEmpty();
    }

    private static Shelf shelfFor(PartSurvey survey) {
        return survey.isInUse() ? Shelf.SURPLUS : Shelf.UNUSED;
    }

    private void collect(Shelf shelf, UploadName upload, Timestamp since) throws IOException {
        if (!isOlder(since, PartsQueue.GRACE)
                || queue.addedAt(Shelf.READING, upload)
                        .filter(read -> !isOlder(read, PartsQueue.GRACE))
                        .isPresent()) {
            return;
        }
        PartSurvey survey = PartSurvey.of(store, upload);
        if (shelfFor(survey) != shelf) {
            var _ = note(upload, survey);
        } else if (survey.hasListedVersions() && !isOlder(since, SETTLED)) {
            return;
        } else {
            remove(upload, survey.garbage());
        }
        queue.remove(shelf, upload, since);
    }

    private void remove(UploadName upload, List<ObjectName> garbage) throws IOException {
        Map<ObjectName, Timestamp> unconfirmed = queue.unconfirmedOf(upload);
        for (ObjectName part : garbage) {
            OpenUpload.remove(store, part);
            Timestamp announcedAt = unconfirmed.get(part);
            if (announcedAt != null) {
                queue.forget(part, announcedAt);
            }
        }
        if (store.findIn(upload.account(), upload.bucket(), "").isEmpty()) {
            MultipartUploads.removeContainerIfEmpty(store, upload.container());
        }
    }

    private boolean isOlder(Timestamp time, Duration age) {
        return time.toInstant().plus(age).isBefore(clock.instant());
    }
}
