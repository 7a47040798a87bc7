package org.needletail.it.faults.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("full")
class PlantedBugsTest {
    @ParameterizedTest
    @EnumSource
    @SuppressWarnings("unchecked") // Verdicts is such a function, in any class loader.
    void theCheckersObjectToTheBugAndNotToTheProduct(PlantedBug bug, @TempDir Path classes) throws Exception {
        try (URLClassLoader faulty = bug.edit().load(classes)) {
            var verdicts = (Function<String, List<String>>)
                    faulty.loadClass(Verdicts.class.getName()).getConstructor().newInstance();

            assertThat(verdicts.apply(bug.name())).contains(bug.rule().name());
        }
        assertThat(new Verdicts().apply(bug.name())).isEmpty();
    }
}
