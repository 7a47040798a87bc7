package org.needletail.s3.multipart;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.UploadName;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.s3.checksum.ObjectChecksum;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Http;
import org.needletail.transport.Response;

/** ListMultipartUploads and ListParts. */
public final class UploadListing {
    private static final int MAX_UPLOADS = 1000;

    /** An upload, or with an empty id a folder. */
    private record Line(String key, String id) {
        static final Comparator<Line> ORDER =
                Comparator.comparing(Line::key, Text.BYTE_ORDER).thenComparing(Line::id);
    }

    private UploadListing() {}

    public static Response uploads(S3Call call) throws IOException {
        S3Request request = call.request();
        BucketAccess access = call.access();
        access.requireList();
        UnaryOperator<String> shown = request.nameEncoding();
        int limit = Math.min(MAX_UPLOADS, request.count("max-uploads", MAX_UPLOADS));
        List<Line> lines = firstLines(access, limit + 1);
        List<Line> page = lines.subList(0, Math.min(limit, lines.size()));
        Line last = page.isEmpty() ? new Line("", "") : page.getLast();
        XmlWriter xml = XmlWriter.of("ListMultipartUploadsResult")
                .add("Bucket", access.bucket().name())
                .add("KeyMarker", shown.apply(request.text("key-marker")))
                .add("UploadIdMarker", request.text("upload-id-marker"))
                .add("NextKeyMarker", shown.apply(last.key))
                .add("NextUploadIdMarker", last.id)
                .add("Delimiter", request.query().has("delimiter") ? shown.apply(request.text("delimiter")) : null)
                .add("Prefix", request.query().has("prefix") ? shown.apply(request.text("prefix")) : null)
                .add("MaxUploads", limit)
                .add("EncodingType", request.query().get("encoding-type"))
                .add("IsTruncated", limit > 0 && lines.size() > limit);
        for (Line line : page) {
            Optional<OpenUpload> open = line.id.isEmpty()
                    ? Optional.empty()
                    : OpenUpload.find(
                            access,
                            new UploadName(
                                    access.bucket().path().account(),
                                    access.bucket().name(),
                                    line.key,
                                    line.id));
            open.ifPresent(upload -> upload.describeIn(
                            xml.open("Upload").add("Key", shown.apply(line.key)).add("UploadId", line.id))
                    .add("Initiated", upload.marker().version())
                    .close());
        }
        page.stream()
                .filter(line -> line.id.isEmpty())
                .forEach(folder -> xml.open("CommonPrefixes")
                        .add("Prefix", shown.apply(folder.key))
                        .close());
        return xml.toResponse();
    }

    /** The markers lie among the parts, and a slash follows each key, so their rows are not quite in the keys' order. */
    private static List<Line> firstLines(BucketAccess access, int count) throws IOException {
        S3Request request = access.request();
        String prefix = request.text("prefix");
        String delimiter = request.text("delimiter");
        String keyMarker = request.text("key-marker");
        String idMarker = request.text("upload-id-marker");
        var after = new Line(keyMarker, idMarker.isEmpty() ? "~" : idMarker);
        String account = access.bucket().path().account();
        String container = access.bucket().name() + UploadName.CONTAINER_SUFFIX;
        ListingCursor rows = access.store()
                .list(new ContainerKey(account, container), ListQuery.ALL.withPrefix(prefix), OpenUpload.PAGE);
        var lines = new TreeSet<>(Line.ORDER);
        for (ListingEntry row = rows.next(); row != null; row = rows.next()) {
            var stored = new ObjectName(account, container, row.name());
            UploadName.ofStored(stored)
                    .filter(upload ->
                            upload.marker().equals(stored) && upload.key().startsWith(prefix))
                    .map(upload -> S3Request.folderOf(upload.key(), prefix, delimiter)
                            .map(folder -> new Line(folder, ""))
                            .orElse(new Line(upload.key(), upload.id())))
                    .filter(line -> Line.ORDER.compare(line, after) > 0)
                    .ifPresent(lines::add);
            if (lines.size() > count) {
                lines.removeLast();
            }
        }
        return List.copyOf(lines);
    }

    public static Response parts(S3Call call) throws IOException {
        S3Request request = call.request();
        OpenUpload upload = OpenUpload.of(call);
        int limit = Math.min(call.store().settings().maxPartsListed(), request.count("max-parts", 1000));
        int marker = request.count("part-number-marker", 0);
        NavigableMap<Integer, ListingEntry> latest = new TreeMap<>();
        OpenUpload.forEachPart(
                call.store(),
                upload.name(),
                (row, number) -> latest.merge(
                        number, row, BinaryOperator.maxBy(Comparator.comparing(ListingEntry::lastModified))));
        Map<Integer, ListingEntry> rest = latest.tailMap(marker, false);
        List<Map.Entry<Integer, ListingEntry>> page =
                rest.entrySet().stream().limit(limit).toList();
        XmlWriter xml = XmlWriter.of("ListPartsResult")
                .add("Bucket", upload.name().bucket())
                .add("Key", request.nameEncoding().apply(upload.name().key()))
                .add("UploadId", upload.name().id());
        upload.describeIn(xml)
                .add("PartNumberMarker", marker)
                .add("NextPartNumberMarker", page.isEmpty() ? 0 : page.getLast().getKey())
                .add("MaxParts", limit)
                .add("EncodingType", request.query().get("encoding-type"))
                .add("IsTruncated", limit > 0 && rest.size() > limit);
        for (Map.Entry<Integer, ListingEntry> part : page) {
            ListingEntry row = part.getValue();
            xml.open("Part")
                    .add("PartNumber", part.getKey())
                    .add("LastModified", row.lastModified())
                    .add("ETag", Http.quoteEtag(row.etag()))
                    .add("Size", row.bytes());
            if (upload.algorithm().isPresent()) {
                OpenUpload.head(call.store(), upload.name().named(row.name()))
                        .flatMap(stored -> ObjectChecksum.storedIn(stored.metadata()))
                        .ifPresent(checksum -> xml.add(checksum.algorithm().element(), checksum.value()));
            }
            xml.close();
        }
        return xml.toResponse();
    }
}
