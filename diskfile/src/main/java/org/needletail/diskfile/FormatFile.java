package org.needletail.diskfile;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Md5;
import org.needletail.common.PathHasher;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.MediaErrors;

/**
 * {@code DEVICE/objects[-POLICY]/disk_format}, which says that the device may have records of that policy. Without it
 * there are only files. Its methods belong on the disk's threads.
 *
 * @param isConverted whether every object is as the format {@code needletail} has it
 * @param hashStamp tells the cluster's hash prefix and suffix from others; empty if the file is damaged
 */
public record FormatFile(boolean isConverted, String hashStamp) {
    public static final String NAME = "disk_format";

    private static final Pattern TEXT =
            Pattern.compile("needletail 1 (converted|mixed) ([0-9a-f]{32}) ([0-9a-f]{8})\n");

    public static FormatFile of(boolean isConverted, PathHasher hasher) {
        return new FormatFile(isConverted, hasher.hash("/" + NAME));
    }

    public static Path folderOf(Disk disk, Policy policy) {
        return disk.root().resolve(policy.qualify("objects"));
    }

    /** One that is damaged still says that there may be records. */
    public static Optional<FormatFile> read(Path folder) throws IOException {
        Path file = folder.resolve(NAME);
        if (!Files.isDirectory(folder) || Files.notExists(file)) {
            return Optional.empty();
        }
        var damaged = new FormatFile(false, "");
        try {
            Matcher parts = TEXT.matcher(Files.readString(file, ISO_8859_1));
            FormatFile found =
                    parts.matches() ? new FormatFile(parts.group(1).equals("converted"), parts.group(2)) : damaged;
            return Optional.of(parts.matches() && found.text().equals(parts.group()) ? found : damaged);
        } catch (NoSuchFileException removed) {
            return Optional.empty();
        } catch (IOException e) {
            if (MediaErrors.isMediaError(e)) {
                return Optional.of(damaged);
            }
            throw e;
        }
    }

    public boolean fits(PathHasher hasher) {
        return hashStamp.isEmpty() || equals(of(isConverted, hasher));
    }

    public void write(Disk disk, Policy policy) throws IOException {
        DurableFiles.write(
                disk.root(),
                disk.root().resolve(policy.qualify("tmp")),
                folderOf(disk, policy).resolve(NAME),
                Text.encode(text()));
    }

    private String text() {
        String line = "needletail 1 " + (isConverted ? "converted " : "mixed ") + hashStamp;
        return line + " " + Md5.hex(Text.encode(line)).substring(0, 8) + "\n";
    }
}
