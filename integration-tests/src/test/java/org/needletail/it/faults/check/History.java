package org.needletail.it.faults.check;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** All that clients have done and been told. Any thread may add to it, and it is judged while no write is under way. */
public final class History {
    private final Duration maxSkew;
    private final Map<String, List<Write>> writes = new TreeMap<>();
    private final List<Read> unjudged = new ArrayList<>();
    private final List<Span> losses = new ArrayList<>();

    /** No daemon's clock is further off than {@code maxSkew}. */
    public History(Duration maxSkew) {
        this.maxSkew = maxSkew;
    }

    public synchronized void add(Write write) {
        writes.computeIfAbsent(write.name(), _ -> new ArrayList<>()).add(write);
    }

    public synchronized void add(Read read) {
        unjudged.add(read);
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
