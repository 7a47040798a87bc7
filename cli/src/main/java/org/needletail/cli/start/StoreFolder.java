package org.needletail.cli.start;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfigException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;

/**
 * One folder as it is found now.
 *
 * @param store the id in the name of its data folder, or else in its settings; null if it is blank
 * @param disk 0 if it has no data folder
 * @param strange a name in it that is not a store's
 */
record StoreFolder(
        Path path,
        @Nullable String store,
        int disk,
        @Nullable StoreSettings settings,
        @Nullable String strange) {
    static final String MOUNTS = "mounts";
    private static final Pattern DATA = Pattern.compile("disk-([1-9]\\d{0,3})-of-(\\p{XDigit}{8})");
    /** With what an interrupted start may leave. */
    private static final Pattern OTHERS = Pattern.compile("lost\\+found|settings|mounts|\\.init-\\d+|tmp\\w+");

    static StoreFolder at(Path path) throws IOException {
        StoreSettings settings =
                StoreSettings.read(path.resolve(StoreSettings.FOLDER)).orElse(null);
        String store = settings == null ? null : settings.id;
        int disk = 0;
        String strange = null;
        for (String name : Folders.list(path)) {
            Matcher data = DATA.matcher(name);
            if (data.matches() && disk == 0) {
                disk = Integer.parseInt(data.group(1));
                store = data.group(2);
            } else if (!OTHERS.matcher(name).matches()) {
                strange = name;
            }
        }
        boolean hasOwnSettings = settings != null && settings.id.equals(store);
        return new StoreFolder(
                path,
                store,
                disk,
                hasOwnSettings ? settings : null,
                store == null
                                && !Folders.list(path.resolve(StoreSettings.FOLDER))
                                        .isEmpty()
                        ? StoreSettings.FOLDER
                        : strange);
    }

    /** While the disk is not mounted there is no such folder, so nothing is written in its place. */
    static Path dataIn(Path folder, int disk, String store) {
        return folder.resolve(StoreConfs.deviceName(disk) + "-of-" + store);
    }

    /** It leaves nothing behind. */
    void requireUsable() throws IOException {
        if (Files.exists(path) && !Files.isDirectory(path)) {
            throw new ConfigException(path + " is a file; give folders");
        }
        if (strange != null && disk == 0) {
            throw new ConfigException(path + " holds other files, such as " + strange + "; give an empty folder");
        }
        Path existing = path;
        while (!Files.exists(existing)) {
            existing = DurableFiles.parent(existing);
        }
        if (!Files.isWritable(existing)) {
            throw new ConfigException(existing + " cannot be written by " + System.getProperty("user.name")
                    + "; mend that, or start without this folder");
        }
        if (disk == 0) {
            requireAttributes(existing);
        }
    }

    private void requireAttributes(Path existing) throws IOException {
        Path probe = Files.createFile(DurableFiles.temporaryIn(existing));
        try {
            Files.setAttribute(probe, "user:needletail.probe", new byte[] {1});
        } catch (IOException | UnsupportedOperationException e) {
            throw new ConfigException(
                    path
                            + " cannot hold extended attributes, which objects need; give a folder on ext4, XFS or the like",
                    e);
        } finally {
            Files.delete(probe);
        }
    }
}
