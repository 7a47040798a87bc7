package org.needletail.it.faults;

import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.needletail.it.faults.check.Violation;
import org.needletail.it.faults.check.Write;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;
import org.needletail.transport.Headers;

/**
 * Short stories about containers, each with a new one, and what must hold after them whichever requests have failed. The
 * container is made public, gets a setting through each proxy in turn, and is then made private or deleted while an object
 * is put into it.
 */
public final class ContainerRaces {
    private static final String FIRST = "X-Container-Meta-First";
    private static final String TURN = "X-Container-Meta-Turn";

    private final List<Story> stories = new CopyOnWriteArrayList<>();
    private final List<Violation> violations = new CopyOnWriteArrayList<>();

    /** The statuses that its requests got. {@code deleted} is 409 if no DELETE was sent. */
    private record Story(String name, int firstTurn, int secondTurn, int put, int deleted) {}

    public void play(int id, Client one, Client other) {
        String name = "race-" + id;
        if (status(() -> one.put(name, new byte[0], FIRST, "yes", "X-Container-Read", ".r:*,.rlistings")) / 100 != 2) {
            return;
        }
        int firstTurn = status(() -> other.post(name, TURN, "1"));
        int secondTurn = status(() -> one.post(name, TURN, "2"));
        int put;
        int deleted = 409;
        if (id % 3 == 0) {
            put = status(() -> other.put(name + "/o", new byte[1]));
            if (status(() -> one.post(name, "X-Remove-Container-Read", "x")) == 204
                    && status(() -> other.get(name + "/o", "X-Auth-Token", null)) == 200) {
                violations.add(new Violation(
                        Violation.Rule.SETTINGS_BIND_EVERY_PROXY,
                        name,
                        "a guest was served after its right was revoked"));
            }
        } else {
            var upload = CompletableFuture.supplyAsync(
                    () -> status(() -> other.put(name + "/o", new byte[1])), Thread::startVirtualThread);
            LockSupport.parkNanos(id % 7 * 1_000_000L);
            deleted = status(() -> one.delete(name));
            put = upload.join();
        }
        var story = new Story(name, firstTurn, secondTurn, put, deleted);
        stories.add(story);
        violations.addAll(judge(story, other));
    }

    /** A request that fails proves nothing. */
    public List<Violation> judge(Client client) {
        List<Violation> all = new ArrayList<>(violations);
        stories.forEach(story -> all.addAll(judge(story, client)));
        return all;
    }

    private static List<Violation> judge(Story story, Client client) {
        List<Violation> found = new ArrayList<>();
        BiConsumer<Violation.Rule, String> broken =
                (rule, what) -> found.add(new Violation(rule, story.name, what + " after " + story));
        boolean isGone = story.deleted == 204;
        boolean stays = story.put == 201 || story.deleted / 100 == 4;
        if (isGone && stays) {
            broken.accept(Violation.Rule.CONTAINERS_COME_AND_GO_ATOMICALLY, "both have won");
        }
        Reply page = reply(() -> client.get(story.name));
        if ((isGone && page.status() / 100 == 2) || (stays && page.status() == 404)) {
            broken.accept(Violation.Rule.CONTAINERS_COME_AND_GO_ATOMICALLY, "its listing is " + page.status());
        }
        if (page.status() / 100 == 2 && !"yes".equals(page.header(FIRST))) {
            broken.accept(Violation.Rule.CONTAINERS_COME_AND_GO_ATOMICALLY, "its settings are gone");
        }
        if (page.status() / 100 == 2
                && story.firstTurn == 204
                && story.secondTurn == 204
                && !"2".equals(page.header(TURN))) {
            broken.accept(Violation.Rule.SETTINGS_BIND_EVERY_PROXY, "it has the setting " + page.header(TURN));
        }
        if (story.put == 201 && (page.status() == 204 || status(() -> client.head(story.name + "/o")) == 404)) {
            broken.accept(Violation.Rule.ACKNOWLEDGED_WRITES_LAST, "its object is gone");
        }
        Reply account = reply(() -> client.get(""));
        if (account.status() / 100 == 2 && (account.text().lines().anyMatch(story.name::equals) ? isGone : stays)) {
            broken.accept(
                    Violation.Rule.LISTINGS_HAVE_ACKNOWLEDGED_WRITES,
                    "its account lists " + account.text().lines().toList());
        }
        return found;
    }

    private static int status(Supplier<Reply> call) {
        return reply(call).status();
    }

    private static Reply reply(Supplier<Reply> call) {
        try {
            return call.get();
        } catch (UncheckedIOException broken) {
            return new Reply(Write.NO_ANSWER, new Headers(), new byte[0]);
        }
    }
}
