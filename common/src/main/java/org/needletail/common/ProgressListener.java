package org.needletail.common;

/** Hears how far a long job has come. Any thread may call it. */
public interface ProgressListener {
    ProgressListener NONE = new ProgressListener() {
        @Override
        public void expect(long more) {}

        @Override
        public void advance(long done) {}
    };

    /** So many more steps have turned up. */
    void expect(long more);

    void advance(long done);
}
