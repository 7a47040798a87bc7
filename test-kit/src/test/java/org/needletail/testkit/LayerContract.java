package org.needletail.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.UUID;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.QuorumHead;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.CountedBody;

/** What callers may count on, whichever layers they are given. */
@ParameterizedClass
@ValueSource(strings = {"rep3", "ec42"})
public abstract class LayerContract {
    private static final String COLOUR = "X-Object-Meta-Colour";
    private static final String SYSTEM = "X-Object-Sysmeta-Note";

    @Parameter
    String policyName;

    private final Instant start = Instant.now().minusSeconds(1000).truncatedTo(ChronoUnit.SECONDS);
    private final ContainerKey account = ContainerKey.ofAccount("AUTH_" + UUID.randomUUID());
    private final ContainerKey container = new ContainerKey(account.account(), "c");
    protected ObjectKey key;

    protected abstract ObjectLayer objects();

    protected abstract ContainerLayer containers();

    protected abstract Policy policy(String name);

    @BeforeEach
    void makeContainer() throws IOException {
        containers().put(account, new Metadata(), null, at(0));
        containers().put(container, new Metadata(), policy(policyName), at(0));
        key = key("o");
    }

    protected ObjectKey key(String name) {
        return new ObjectKey(policy(policyName), new ObjectName(account.account(), "c", name));
    }

    private Timestamp time(int second) {
        return Timestamp.of(start.plusSeconds(second));
    }

    protected WriteOptions at(int second, WriteOption... options) {
        return WriteOptions.at(time(second), options);
    }

    protected static Metadata typed() {
        return new Metadata().set("Content-Type", "text/plain");
    }

    protected ObjectLayer.PutResult put(ObjectKey where, String text, Metadata metadata, WriteOptions options)
            throws IOException {
        ObjectData data = ObjectData.of(Data.bytes(text));
        try (Body _ = data.body()) {
            return objects().put(where, metadata, data, options);
        }
    }

    private void put(String text, OptionalLong length, String etag, ObjectData.Trailer trailer) throws IOException {
        try (Body body = Body.of(Data.bytes(text))) {
            objects().put(key, typed(), new ObjectData(body, length, etag, trailer), at(5));
        }
    }

    protected String read(ReadOption... options) throws IOException {
        try (ObjectLayer.Download download = objects().get(key, options)) {
            return Text.decode(download.body().readAll(1000));
        }
    }

    private List<String> names(ListQuery query) throws IOException {
        return containers().entries(container, query).stream()
                .map(ListingEntry::name)
                .toList();
    }

    @Test
    void whatIsPutIsReadAndListed() throws IOException {
        String etag = Md5.hex(Data.bytes("hello"));
        assertThat(put(key, "hello", typed().set(COLOUR, "red").set("X-Unknown", "dropped"), at(1)))
                .isEqualTo(new ObjectLayer.PutResult(etag, false));

        ObjectInfo object = objects().head(key);
        assertThat(object).isEqualTo(new ObjectInfo(time(1), time(1), 5, etag, object.metadata(), null));
        assertThat(object.metadata().asMap())
                .isEqualTo(typed().set(COLOUR, "red").asMap());
        assertThat(read()).isEqualTo("hello");
        assertThat(containers().entries(container, ListQuery.ALL))
                .containsExactly(new ListingEntry("o", time(1), 5, etag, "text/plain", 0));
        assertThat(containers().head(container).metadata().number(ContainerInfo.BYTES_USED))
                .hasValue(5);
    }

    @Test
    void aReaderGetsTheRangesThatItOpens() throws IOException {
        put(key, "0123456789", typed(), at(1));

        byte[] part = objects().get(key, Optional.empty(), (_, source) -> {
            try (source;
                    Body bytes = source.open(new ByteRange(3, 6))) {
                return bytes.readAll(10);
            }
        });
        assertThat(part).asString().isEqualTo("345");
    }

    @Test
    void theLaterTimestampWinsWhicheverComesFirst() throws IOException {
        put(key, "later", typed(), at(2));

        assertThat(put(key, "earlier", typed(), at(1)).superseded()).isTrue();
        assertThatThrownBy(() -> objects().update(key, new Metadata(), at(1)))
                .isInstanceOf(StoreException.Conflict.class);
        assertThatThrownBy(() -> objects().delete(key, at(1))).isInstanceOf(StoreException.Conflict.class);
        assertThat(read()).isEqualTo("later");
    }

    @Test
    void aPutIfAbsentNeverReplaces() throws IOException {
        put(key, "first", typed(), at(1).onlyIf(new Precondition.Absent()));

        assertThatThrownBy(() -> put(key, "second", typed(), at(2).onlyIf(new Precondition.Absent())))
                .isInstanceOf(StoreException.PreconditionFailed.class);
        assertThat(read()).isEqualTo("first");
        objects().delete(key, at(3));
        put(key, "third", typed(), at(4).onlyIf(new Precondition.Absent()));
        assertThat(read()).isEqualTo("third");
    }

    @Test
    void theTrailerIsAskedAfterTheBodyAndStoredWithIt() throws IOException {
        try (var body = new CountedBody(Body.of(Data.bytes("hello")))) {
            objects()
                    .put(
                            key,
                            typed(),
                            new ObjectData(
                                    body, OptionalLong.empty(), null, () -> new Metadata().set(SYSTEM, body.count())),
                            at(1));
        }
        assertThat(objects().head(key).metadata().get(SYSTEM)).isEqualTo("5");
    }

    @Test
    void aBodyThatIsNotAsPromisedStoresNothing() throws IOException {
        put(key, "old", typed(), at(1));

        assertThatThrownBy(() -> put("new", OptionalLong.of(4), null, Metadata::new))
                .isInstanceOf(StoreException.Truncated.class);
        assertThatThrownBy(() -> put("new", OptionalLong.of(3), Md5.OF_NOTHING, Metadata::new))
                .isInstanceOf(StoreException.ChecksumMismatch.class);
        assertThatThrownBy(() -> put("new", OptionalLong.of(3), null, () -> {
                    throw new StoreException.Invalid("bad signature");
                }))
                .hasMessage("bad signature");
        assertThat(read()).isEqualTo("old");
    }

    @Test
    void anUpdateReplacesAllButSystemMetadata() throws IOException {
        put(key, "hello", typed().set(COLOUR, "red").set(SYSTEM, "kept"), at(1));

        assertThat(objects()
                        .update(key, new Metadata().set("Content-Type", "a/b").set(SYSTEM, "ignored"), at(2))
                        .asMap())
                .isEqualTo(Map.of(SYSTEM, "kept"));
        objects().update(key, new Metadata().set("X-Object-Meta-Size", "big"), at(3));

        ObjectInfo object = objects().head(key);
        assertThat(object.metadata().asMap())
                .isEqualTo(Map.of("Content-Type", "a/b", SYSTEM, "kept", "X-Object-Meta-Size", "big"));
        assertThat(List.of(object.version(), object.changedAt())).containsExactly(time(1), time(3));
        assertThat(containers().entries(container, ListQuery.ALL).getFirst().contentType())
                .isEqualTo("a/b");
        assertThatThrownBy(() -> objects().update(key("absent"), new Metadata(), at(4)))
                .isInstanceOf(StoreException.NotFound.class);
    }

    @Test
    void aDeleteLeavesATombstoneEvenOfNothing() throws IOException {
        assertThatThrownBy(() -> objects().delete(key, at(2))).isInstanceOf(StoreException.NotFound.class);

        assertThat(put(key, "late", typed(), at(1)).superseded()).isTrue();
        assertThatThrownBy(() -> objects().head(key))
                .isInstanceOfSatisfying(
                        StoreException.NotFound.class,
                        absent -> assertThat(absent.deletedAt()).isEqualTo(time(2)));
        QuorumHead primaries = objects().headPrimaries(key, false);
        assertThat(primaries.current()).isEmpty();
        assertThat(primaries.isComplete() && primaries.hasOutgrown(time(1))).isTrue();
    }

    @Test
    void anExpiredObjectIsHiddenUntilTheDeleteThatNamesItsTime() throws IOException {
        put(key, "hello", typed().set("X-Delete-At", start.getEpochSecond() + 10), at(1));

        assertThatThrownBy(this::read).isInstanceOf(StoreException.NotFound.class);
        assertThat(read(ReadOption.OPEN_EXPIRED)).isEqualTo("hello");
        assertThatThrownBy(() -> objects().delete(key, at(9).onlyIf(new Precondition.ExpiresAt(time(9)))))
                .isInstanceOf(StoreException.PreconditionFailed.class);
        assertThat(names(ListQuery.ALL)).containsExactly("o");
        objects().delete(key, at(10).onlyIf(new Precondition.ExpiresAt(time(10))));
        assertThat(names(ListQuery.ALL)).isEmpty();
    }

    @Test
    void anUnlistedWriteIsReadableAndInNoListing() throws IOException {
        put(key, "hello", typed(), at(1, WriteOption.UNLISTED));

        assertThat(read()).isEqualTo("hello");
        assertThat(names(ListQuery.ALL)).isEmpty();
    }

    @Test
    void aListingIsPagedFoldedAndReversed() throws IOException {
        for (String name : List.of("a", "b/1", "b/2", "b/c/3", "é")) {
            put(key(name), "", typed(), at(1));
        }

        assertThat(names(ListQuery.ALL.after("a").limitedTo(2))).containsExactly("b/1", "b/2");
        assertThat(names(ListQuery.ALL.withPrefix("b/").before("b/c"))).containsExactly("b/1", "b/2");
        assertThat(names(new ListQuery("", "/", null, "", "", OptionalLong.empty(), true, OptionalInt.empty())))
                .containsExactly("é", "b/", "a");
        assertThat(names(new ListQuery("", "", "b", "", "", OptionalLong.empty(), false, OptionalInt.empty())))
                .containsExactly("b/1", "b/2");
        assertThatThrownBy(() -> names(ListQuery.ALL.limitedTo(10_001)))
                .isInstanceOf(StoreException.PreconditionFailed.class);
        assertThat(containers().entries(account, ListQuery.ALL))
                .extracting(ListingEntry::name)
                .containsExactly("c");
    }

    @Test
    void settingsChangeKeyByKeyAndThePolicyNever() throws IOException {
        assertThat(containers()
                        .put(
                                container,
                                new Metadata().set("X-Container-Meta-A", "1").set("X-Container-Meta-B", "2"),
                                null,
                                at(1)))
                .isFalse();
        containers().update(container, new Metadata().set("X-Container-Meta-A", ""), at(2));

        ContainerInfo info = containers().head(container);
        assertThat(info.metadata().select(name -> name.contains("-Meta-")).asMap())
                .isEqualTo(Map.of("X-Container-Meta-B", "2"));
        assertThat(info.policy()).isEqualTo(policy(policyName).index());
        assertThatThrownBy(() -> containers()
                        .put(container, new Metadata(), policy(policyName.equals("rep3") ? "ec42" : "rep3"), at(3)))
                .isInstanceOf(StoreException.Conflict.class);
    }

    @Test
    void onlyAnEmptyContainerIsDeleted() throws IOException {
        containers().putRow(key.name(), time(1));
        containers().deleteRow(key.name(), time(2));
        put(key("other"), "", typed(), at(2));

        assertThatThrownBy(() -> containers().delete(container, at(3))).isInstanceOf(StoreException.Conflict.class);
        objects().delete(key("other"), at(4));
        containers().delete(container, at(5));
        assertThatThrownBy(() -> containers().head(container)).isInstanceOf(StoreException.NotFound.class);
        assertThatThrownBy(() -> containers().delete(container, at(6))).isInstanceOf(StoreException.NotFound.class);
        assertThat(containers().headPrimaries(container)).isEmpty();
    }

    @Test
    void aDeletedAccountSaysSoAndIsNotMadeAgain() throws IOException {
        containers().delete(container, at(1));
        containers().delete(account, at(2));

        assertThatThrownBy(() -> containers().put(account, new Metadata(), null, at(3)))
                .isInstanceOfSatisfying(
                        StoreException.NotFound.class,
                        absent -> assertThat(absent.isDeletedAccount()).isTrue());
        assertThat(containers().askPrimaries(account, null))
                .extracting(ContainerLayer.Replica::state)
                .containsOnly(ContainerLayer.Replica.State.DELETED);
    }
}
