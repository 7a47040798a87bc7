package org.needletail.it.faults.check;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** All that clients have done and been told. Any thread may add to it, and it is judged while no write is under way. */
public final class History {
    private final Duration maxSkew;
    private final boolean strong;
    private final List<Listed> pages = new ArrayList<>();
    private final Map<String, List<Read>> reads = new TreeMap<>();
    private final Map<String, List<Write>> writes = new TreeMap<>();
    private final List<Read> unjudged = new ArrayList<>();
    private final List<Span> losses = new ArrayList<>();
    private final Map<String, String> shownByMd5 = new HashMap<>();
    private final Map<String, String> md5ByShown = new HashMap<>();

    /** No daemon's clock is further off than {@code maxSkew}. */
    public History(Duration maxSkew) {
        this(maxSkew, false);
    }

    public History(Duration maxSkew, boolean strong) {
        this.maxSkew = maxSkew;
        this.strong = strong;
    }

    /** Whether the cluster promises linearizability. */
    public boolean isStrong() {
        return strong;
    }

    public synchronized void add(Write write) {
        writes.computeIfAbsent(write.name(), _ -> new ArrayList<>()).add(write);
    }

    public synchronized void add(Read read) {
        unjudged.add(read);
        reads.computeIfAbsent(read.name(), _ -> new ArrayList<>()).add(read);
    }

    public synchronized void add(Listed page) {
        pages.add(page);
    }

    /** A large object's ETag is not the MD5 of its bytes. */
    public synchronized void alias(String md5, String shown) {
        shownByMd5.put(md5, shown);
        md5ByShown.put(shown, md5);
    }

    public synchronized String shownEtag(String md5) {
        return shownByMd5.getOrDefault(md5, md5);
    }

    public synchronized String md5Of(String shown) {
        return md5ByShown.getOrDefault(shown, shown);
    }

    /** From now until {@link #healed}, a primary may lack what it has acknowledged. */
    public synchronized void lostADevice(Instant now) {
        losses.add(new Span(now, Instant.MAX, Duration.ZERO));
    }

    public synchronized void healed(Instant now) {
        losses.replaceAll(loss -> loss.ended().isAfter(now) ? new Span(loss.began(), now, Duration.ZERO) : loss);
    }

    public synchronized List<String> names() {
        return List.copyOf(writes.keySet());
    }

    public synchronized List<Write> writes() {
        return writes.values().stream().flatMap(List::stream).toList();
    }

    public synchronized List<Write> writesTo(String name) {
        return List.copyOf(writes.getOrDefault(name, List.of()));
    }

    /** What is wrong with the writes, and with the reads since the last call. */
    public synchronized List<Violation> judge() {
        List<Violation> violations = new ArrayList<>();
        writes.values().forEach(ofOneName -> violations.addAll(new ProtectionCheck(ofOneName, losses).violations()));
        unjudged.forEach(read -> judge(read).ifPresent(violations::add));
        unjudged.clear();
        pages.forEach(page -> page.judge(writesTo(page.name())).ifPresent(violations::add));
        pages.clear();
        if (strong) {
            writes.forEach((name, ofOneName) -> new LinearCheck(ofOneName, reads.getOrDefault(name, List.of()), maxSkew)
                    .judge(name)
                    .ifPresent(violations::add));
        }
        return violations;
    }

    public synchronized Optional<Violation> judge(Read read) {
        return new ReadCheck(possible(read.name()), maxSkew).judge(read);
    }

    /** The writes that have taken effect, or may. */
    synchronized List<Write> possible(String name) {
        List<Write> all = writesTo(name);
        var protection = new ProtectionCheck(all, losses);
        return all.stream()
                .filter(write -> !write.isRefused() && protection.barrier(write).isEmpty())
                .toList();
    }
}
