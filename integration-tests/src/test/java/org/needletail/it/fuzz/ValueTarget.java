package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.checksum.BlockChecksums;
import org.needletail.erasure.FragmentHeader;
import org.needletail.node.server.NodePath;
import org.needletail.proxy.acl.AccountAcl;
import org.needletail.proxy.acl.ContainerAcl;
import org.needletail.proxy.pipeline.Accept;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;

/** The parsers of one short value each. Each refuses with a 4xx or with nothing, and what it takes means the same when written out. */
final class ValueTarget implements FuzzTarget {
    private static final List<String> OFFERS = List.of("text/plain", "application/json");

    private record Parser(String seed, Predicate<String> takes) {}

    private static final List<Parser> PARSERS = List.of(
            new Parser("1700000000.00001_0000000000000002", ValueTarget::timestamp),
            new Parser("1700000000.00001#3#d.data", ValueTarget::fileName),
            new Parser("1700000000.00001_1-a.meta", ValueTarget::fileName),
            new Parser("prefix=a%2Fb+%C3%A9&reverse&x=%", ValueTarget::query),
            new Parser("/v1/a/c/o/p", ValueTarget::apiPath),
            new Parser("/d1/7/a/c/o", ValueTarget::nodePath),
            new Parser("text/*;q=0.5, */*;q=.1, application/json; a=b", ValueTarget::accept),
            new Parser(".ref: -*.a.test, .r:*, .rlistings, a%3Ab", ValueTarget::containerAcl),
            new Parser("{\"read-only\": [\"a\", \"\\u00e9\"], \"admin\": []}", ValueTarget::accountAcl),
            new Parser("1 tag 9 5 AAAAAAAAAAA=", ValueTarget::blockChecksums),
            new Parser("\0".repeat(59) + "\u00cc^\f\u000b\1" + "\0".repeat(16), ValueTarget::fragmentHeader));

    @Override
    public List<byte[]> seeds() {
        return IntStream.range(0, PARSERS.size())
                .mapToObj(i -> Inputs.tagged(i, PARSERS.get(i).seed.getBytes(StandardCharsets.ISO_8859_1)))
                .toList();
    }

    @Override
    public boolean check(byte[] input) {
        try {
            return PARSERS.get(Inputs.tag(input) % PARSERS.size()).takes.test(Text.decode(Inputs.rest(input)));
        } catch (HttpError refusal) {
            assertThat(refusal.response().status()).isIn(400, 412);
            return false;
        }
    }

    private static boolean timestamp(String text) {
        Optional<Timestamp> read = Timestamp.tryParse(text);
        read.ifPresent(time -> assertThat(Timestamp.parse(time.internal())).isEqualTo(time));
        return read.isPresent();
    }

    private static boolean fileName(String text) {
        Optional<ObjectFile> read = ObjectFile.parse(text, true);
        read.ifPresent(file -> {
            String name = switch (file.kind()) {
                case DATA -> ObjectFile.archiveName(file.timestamp(), file.fragmentIndex());
                case META -> ObjectFile.metaName(file.timestamp(), file.contentTypeTime());
                case TOMBSTONE -> ObjectFile.tombstoneName(file.timestamp());
                case DURABLE -> ObjectFile.durableName(file.timestamp());
            };
            ObjectFile again = ObjectFile.parse(name, true).orElseThrow();
            assertThat(again.timestamp()).isEqualTo(file.timestamp());
            assertThat(again.contentTypeTime()).isEqualTo(file.contentTypeTime());
            assertThat(again.fragmentIndex()).isEqualTo(file.fragmentIndex());
        });
        return read.isPresent();
    }

    private static boolean query(String text) {
        Query query = Query.parse(text).with("added", text);
        assertThat(query.suffix()).matches("\\?[!-~]*+");
        Query again = Query.parse(query.suffix().substring(1));
        assertThat(again.asMap()).isEqualTo(query.asMap());
        return true;
    }

    private static boolean apiPath(String text) {
        Optional<ApiPath> read = ApiPath.parse(text);
        read.ifPresent(path -> assertThat(ApiPath.parse(path.path())).contains(path));
        return read.isPresent();
    }

    private static boolean nodePath(String text) {
        NodePath path = NodePath.parse(text, 0, 3);
        Path devices = Path.of("/devices");
        assertThat(devices.resolve(path.device()).normalize()).hasParentRaw(devices);
        assertThat(path.partition()).isNotNegative();
        assertThat(path.rest()).doesNotContain("");
        return true;
    }

    private static boolean accept(String text) {
        Optional<String> best = Accept.bestMatch(text, OFFERS);
        assertThat(Accept.bestMatch(text, OFFERS.reversed()).isPresent()).isEqualTo(best.isPresent());
        return best.isPresent();
    }

    private static boolean containerAcl(String text) {
        Headers read = new Headers().set(ContainerAcl.READ, text);
        ContainerAcl.normalize(read);
        ContainerAcl acl = ContainerAcl.parse(read.get(ContainerAcl.READ));
        assertThat(acl.referrers()).doesNotContain("");
        assertThat(!acl.admitsReferrer(text) || text.contains(".r"))
                .as("only a referrer rule admits")
                .isTrue();
        return true;
    }

    private static boolean accountAcl(String text) {
        String shown = storeAndShow(text);
        assertThat(storeAndShow(shown)).isEqualTo(shown);
        return true;
    }

    private static String storeAndShow(String acl) {
        Headers headers = new Headers().set(AccountAcl.HEADER, acl);
        AccountAcl.store(headers);
        AccountAcl.show(headers);
        return headers.get(AccountAcl.HEADER, "");
    }

    private static boolean blockChecksums(String text) {
        Optional<BlockChecksums> read = BlockChecksums.parse(text, "tag", 9);
        read.ifPresent(sums -> assertThat(sums.check(8 / sums.blockSize()))
                .as("the last block's check")
                .isNotNull());
        return read.isPresent();
    }

    private static boolean fragmentHeader(String text) {
        ByteBuffer bytes = ByteBuffer.wrap(Text.encode(text));
        Optional<FragmentHeader> read = FragmentHeader.parse(bytes);
        assertThat(bytes.position()).isZero();
        read.ifPresent(header -> assertThat(
                        List.<Long>of((long) header.index(), (long) header.payloadSize(), header.segmentLength()))
                .allMatch(number -> number >= 0));
        return read.isPresent();
    }
}
