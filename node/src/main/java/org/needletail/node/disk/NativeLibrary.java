package org.needletail.node.disk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.needletail.common.conf.ConfigException;
import org.slf4j.LoggerFactory;

/**
 * Loads a library that a jar unpacks. Left to themselves such libraries remove their copy at exit, so each kill would
 * leave one behind.
 */
public final class NativeLibrary {
    private NativeLibrary() {}

    /** Unpacks the library into a folder, and loads it. */
    @FunctionalInterface
    public interface Loader {
        void loadFrom(Path folder) throws Exception;
    }

    /** {@code setting} is the system property that names the temporary folder. */
    public static void load(String name, String setting, Loader loader) {
        String temporary = System.getProperty(setting, System.getProperty("java.io.tmpdir"));
        try {
            Path own = Files.createTempDirectory(Path.of(temporary), "needletail-" + name);
            try {
                loader.loadFrom(own);
            } finally {
                remove(own);
            }
        } catch (Exception | UnsatisfiedLinkError e) {
            throw new ConfigException(name + "'s library cannot be unpacked and run in " + temporary
                    + ", which may be full, read-only or mounted noexec; name another folder with -D" + setting
                    + "=FOLDER in JAVA_OPTS (" + e + ")");
        }
    }

    /** NFS keeps a file that is in use. */
    private static void remove(Path folder) {
        try {
            Folders.removeTree(folder);
        } catch (IOException e) {
            LoggerFactory.getLogger(NativeLibrary.class).warn("Cannot remove {}: {}", folder, e.toString());
        }
    }
}
