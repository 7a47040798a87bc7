package org.needletail.gateway.site;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Goes through items that are fetched a page at a time. */
public final class Cursor<T> {
    private final Pages<T> pages;
    private final Deque<T> page = new ArrayDeque<>();
    private @Nullable T last;
    private boolean ended;

    public interface Pages<T> {
        /** The items after this one, or with null the first ones. None at the end. */
        List<T> after(@Nullable T last) throws IOException;
    }

    public Cursor(Pages<T> pages) {
        this.pages = pages;
    }

    /** Null at the end. */
    public @Nullable T next() throws IOException {
        if (page.isEmpty() && !ended) {
            page.addAll(pages.after(last));
            ended = page.isEmpty();
        }
        last = page.poll();
        return last;
    }

    public interface Visitor<T> {
        void visit(T item) throws IOException;
    }

    public void forEach(Visitor<T> visitor) throws IOException {
        for (T item = next(); item != null; item = next()) {
            visitor.visit(item);
        }
    }

    public boolean anyMatch(Predicate<T> test) throws IOException {
        for (T item = next(); item != null; item = next()) {
            if (test.test(item)) {
                return true;
            }
        }
        return false;
    }
}
