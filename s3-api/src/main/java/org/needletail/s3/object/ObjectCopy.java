package org.needletail.s3.object;

import java.io.IOException;
import java.util.Optional;
import org.needletail.common.Metadata;
import org.needletail.s3.checksum.ChecksumAlgorithm;
import org.needletail.s3.checksum.ObjectChecksum;
import org.needletail.s3.payload.S3Payload;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.SlowAnswer;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;

/** CopyObject. The copy has bytes of its own, and is private unless the request says otherwise. */
public final class ObjectCopy {
    private ObjectCopy() {}

    public static Response copy(S3Call call) throws IOException {
        BucketAccess access = call.access();
        String key = call.key();
        access.requireWrite(key);
        Headers sent = call.request().headers();
        boolean replacesMetadata = replaces(sent, "x-amz-metadata-directive");
        Headers metadata = S3Metadata.accessBy(access, sent)
                .setAll(replacesMetadata ? S3Metadata.describedBy(access, sent) : new Headers());
        Optional<Headers> tags =
                replaces(sent, "x-amz-tagging-directive") ? Optional.of(S3Metadata.tagsBy(sent)) : Optional.empty();
        Optional<ChecksumAlgorithm> asked =
                Optional.ofNullable(sent.get(ChecksumAlgorithm.NAMING_HEADER)).map(ChecksumAlgorithm::named);
        CopySource source = CopySource.open(call, false);
        return SlowAnswer.to(call.request(), () -> {
            try (source) {
                S3Object original = source.object();
                boolean changesNothing = !replacesMetadata
                        && asked.isEmpty()
                        && !sent.get(S3Request.COPY_SOURCE, "").contains("?")
                        && !sent.has("X-Amz-Storage-Class");
                if (changesNothing
                        && original.access()
                                .bucket()
                                .object(original.key())
                                .equals(access.bucket().object(key))) {
                    throw S3Code.InvalidRequest.error(
                            "This copy request is illegal because it is trying to copy an object to itself without changing the object's metadata, storage class, website redirect location or encryption attributes.");
                }
                metadata.setAll(original.stored().select(name -> !replacesMetadata && S3Metadata.isDescription(name)))
                        .setAll(tags.orElseGet(() -> original.stored().select(S3Metadata.TAGS::equals)));
                S3Payload bytes =
                        source.payload(asked.or(() -> original.checksum().map(ObjectChecksum::algorithm))
                                .orElse(null));
                return source.answer(
                        "CopyObjectResult", ObjectWrites.store(access, key, metadata, sent, bytes, Metadata::new));
            }
        });
    }

    private static boolean replaces(Headers sent, String header) {
        String directive = sent.get(header, "COPY");
        if (!directive.equals("COPY") && !directive.equals("REPLACE")) {
            throw S3Error.invalidArgument(header, directive, "Unknown directive.");
        }
        return directive.equals("REPLACE");
    }
}
