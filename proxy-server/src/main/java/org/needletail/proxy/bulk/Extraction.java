package org.needletail.proxy.bulk;

import java.io.IOException;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.progress.BulkException;
import org.needletail.proxy.progress.BulkJob;
import org.needletail.proxy.progress.BulkReport;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** Stores each file of an archive as an object. A name is only ever appended to the request's path: dots mean nothing in it. */
final class Extraction implements BulkJob {
    static final String CREATED = "Number Files Created";

    private final BulkSubrequests caller;
    private final ApiPath base;
    private final String prefix;
    private final TarEntries archive;
    private final BulkLimits limits;
    private final BulkReport report;
    private final Set<String> containersSeen = new HashSet<>();
    private int containersCreated;

    Extraction(BulkSubrequests caller, ApiPath base, TarEntries archive, BulkLimits limits, BulkReport report) {
        this.caller = caller;
        this.base = base;
        this.archive = archive;
        this.limits = limits;
        this.report = report;
        String folder = base.path().substring(base.toAccount().path().length()).replaceFirst("(?<!/)/++$", "");
        prefix = base.isAccount() ? "" : folder.substring(1) + "/";
    }

    @Override
    public boolean step() throws IOException {
        if (report.failures() >= limits.maxFailedExtractions()) {
            throw new BulkException(400, "Max extraction failures exceeded");
        }
        TarEntries.Entry entry = archive.next();
        if (entry == null) {
            if (report.isEmpty()) {
                throw new BulkException(400, "Invalid Tar File: No Valid Files");
            }
            return false;
        }
        String name =
                prefix + BulkSubrequests.withoutLeadingSlashes(entry.name().replaceFirst("^\\./", ""));
        // A file at the top of an archive for the whole account has no container.
        Optional<ApiPath> object =
                BulkSubrequests.resolve(base, name).filter(path -> entry.isFile() && path.isObject());
        if (object.isPresent()) {
            extract(entry, name, object.get());
        }
        return true;
    }

    private void extract(TarEntries.Entry entry, String name, ApiPath object) throws IOException {
        Optional<Headers> metadata = EntryMetadata.of(entry, caller.parent().headers());
        int status;
        if (!entry.intactName() || !BulkSubrequests.isValidName(name)) {
            status = 412;
        } else if (entry.size() > limits.maxFileSize()) {
            status = 413;
        } else {
            status = metadata.isEmpty() ? 400 : store(object, metadata.get().set(Http.CONTENT_LENGTH, entry.size()));
        }
        if (status / 100 == 2) {
            report.count(CREATED);
        } else {
            fail(name, status);
        }
    }

    /** It is tried even if its container cannot be made: a guest may write to one that they cannot see. */
    private int store(ApiPath object, Headers headers) throws IOException {
        ApiPath container = object.toContainer(object.containerName());
        int containerStatus = containersSeen.add(container.containerName()) ? ensureExists(container) : 204;
        if (containerStatus == 401) {
            throw new BulkException(401, "");
        }
        int status = caller.send("PUT", object, headers, archive.content());
        archive.checkContent();
        if (status / 100 != 2 && containerStatus / 100 != 2) {
            fail(container.path(), containerStatus);
        }
        return status;
    }

    private int ensureExists(ApiPath container) throws BulkException {
        int status = caller.send("HEAD", container);
        if (status != 404) {
            return status;
        }
        if (++containersCreated > limits.maxContainers()) {
            throw new BulkException(400, "More than " + limits.maxContainers() + " containers to create from tar.");
        }
        return caller.send("PUT", container);
    }

    private void fail(String name, int status) throws BulkException {
        report.fail(name.substring(0, Math.min(name.length(), limits.maxPathLength())), status);
        if (status == 401) {
            throw new BulkException(401, "");
        }
    }

    @Override
    public void close() {
        archive.close();
    }
}
