package org.needletail.it.faults.check;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.needletail.common.conf.Policy;
import org.needletail.it.fixture.Records;
import org.needletail.it.fixture.SignedClient;
import org.needletail.node.disk.Folders;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

/** Once a bucket's uploads are aborted and its objects deleted, the collector leaves none of their parts on any disk. */
public record PartsCheck(SignedClient s3, String bucket, List<Path> devices, List<Policy> policies) {
    public void abortUploads() {
        Reply uploads = s3.get(bucket + "?uploads").expect(200);
        SignedClient.texts(uploads, "UploadId")
                .forEach(id -> s3.delete(
                        bucket + "/" + SignedClient.texts(uploads, "Key").getFirst() + "?uploadId=" + id));
    }

    /** Of its one key. A write that failed may have left a version that is not the current one. */
    public void deleteVersions() {
        SignedClient.texts(s3.get(bucket + "?versions").expect(200), "VersionId")
                .forEach(id -> s3.delete(bucket + "/o0?versionId=" + id).expect(204));
    }

    public List<Violation> orphans() throws IOException {
        List<Violation> violations = new ArrayList<>();
        for (Path device : devices) {
            for (Policy policy : policies) {
                Records records = Records.on(device, policy);
                records.paths.forEach((hash, path) -> {
                    List<String> names = records.names.getOrDefault(hash, List.of());
                    if (path.contains("/" + bucket + "+segments/")
                            && names.stream().anyMatch(name -> name.matches("[^#]*\\.(data|durable)"))) {
                        violations.add(new Violation(
                                Violation.Rule.PARTS_GO_WITH_THEIR_OBJECT,
                                bucket,
                                names + " of " + path + " is left on " + device));
                    }
                });
            }
            for (Path file : Data.filesBelow(device)) {
                if (isCommitted(file)
                        && Files.readAttributes(file, "user:*").get("swift.metadata") instanceof byte[] pickle
                        && new String(pickle, ISO_8859_1).contains("/" + bucket + "+segments/")) {
                    violations.add(new Violation(
                            Violation.Rule.PARTS_GO_WITH_THEIR_OBJECT,
                            bucket,
                            device.getParent().relativize(file) + " is left"));
                }
            }
        }
        return violations;
    }

    /** An archive that was never committed is reclaimed by its node, and what is in quarantine is the operator's. */
    private static boolean isCommitted(Path file) {
        String name = Folders.nameOf(file);
        return name.endsWith(".data")
                && !file.toString().contains("/quarantined/")
                && (!name.contains("#")
                        || Files.exists(file.resolveSibling(name.substring(0, name.indexOf('#')) + ".durable")));
    }
}
