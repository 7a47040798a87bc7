# shellcheck shell=bash disable=SC2154
# Java's options, for the checkout's launcher and the packaged one alike. Each sets these, and then sources this file:
#   java   the program to run
#   jar    needletail.jar
#   cache  a folder for files that speed up the next start, which may be missing or closed to this user

# With Unsafe allowed, Netty reaches its buffers without a check on every access.
options=(--enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow)
# The tests look for leaked buffers. Here the search would cost a stack trace for one buffer in 128.
options+=(-Dio.netty.leakDetection.level=disabled)
if [[ ${1:-} != ring ]]; then
  options+=(--add-modules=jdk.incubator.vector)
  # Java warns of that module at every start, and has no switch for it. The filter ends when Java does. With status 2
  # grep could not write, as on a full disk, and another takes over, so that the log goes on once there is room.
  exec 2> >(
    trap '' INT TERM HUP
    while
      grep -av --line-buffered '^WARNING: Using incubator modules' >&2
      (($? == 2))
    do :; done
  )
fi
if [[ ${1:-} == restore || (${1:-} == once && ${2:-} != offsite-sync) ]] &&
  mkdir -p "$cache" 2>/dev/null && [[ -w $cache ]]; then
  # Keep the loaded classes for the next run. If Java cannot write them, it fails after the work is done.
  options+=(-XX:SharedArchiveFile="$cache/$1.jsa" -XX:+AutoCreateSharedArchive -XX:+VerifySharedSpaces
    '-Xlog:cds*=off,aot*=off')
fi
kernel_thresholds=0.05
if [[ ${1:-} == restore || (${1:-} == once && ${2:-} != offsite-sync) ]]; then
  # A short run is mostly compiling: optimise only what is very hot, and the kernels as early as ever.
  kernel_thresholds=0.005
  options+=(-XX:Tier4InvocationThreshold=50000 -XX:Tier4MinInvocationThreshold=6000 -XX:Tier4CompileThreshold=150000)
  [[ ${JAVA_OPTS:-}${JAVA_TOOL_OPTIONS:-} == *Use*GC* ]] || options+=(-XX:+UseSerialGC)
fi
if [[ ${1:-} =~ ^(dev|serve|start)$ ]]; then
  # Bodies are off the heap, which stays small. With few cores the simplest collector costs the least time and memory.
  if [[ ${JAVA_OPTS:-}${JAVA_TOOL_OPTIONS:-} != *Use*GC* && $(getconf _NPROCESSORS_ONLN) -le 4 ]]; then
    options+=(-XX:+UseSerialGC -XX:NewRatio=1)
    if [[ $1 == start ]]; then
      # A store on one host shares its memory with whatever else runs there, so each full collection gives back what it can.
      options+=(-XX:-ShrinkHeapInSteps)
      heap=(-Xms64m -XX:NewSize=40m)
    else
      # Off-site blocks do pass through it, and a heap that shrank after each few would fault its pages in anew.
      options+=(-XX:MaxHeapFreeRatio=90)
      heap=(-Xms96m)
    fi
    [[ ${JAVA_OPTS:-}${JAVA_TOOL_OPTIONS:-} =~ -Xmx[0-9]{1,2}[mM] ]] || options+=("${heap[@]}")
  fi
  options+=(-XX:+UseCompactObjectHeaders -XX:TrimNativeHeapInterval=10000)
fi
if [[ ${1:-} == restore || ${1:-} == gateway || ${2:-} == offsite-sync ]]; then
  # Blocks are large and short-lived, which G1 answers with one marking cycle after another.
  [[ ${JAVA_OPTS:-}${JAVA_TOOL_OPTIONS:-} == *Use*GC* ]] || options+=(-XX:+UseSerialGC -XX:MaxHeapFreeRatio=90)
fi
if [[ ${1:-} =~ ^(dev|serve|start|once|gateway|restore)$ ]]; then
  # The kernels, the cipher and the hashes are many times slower until they are compiled, so they go first.
  options+=(-XX:CompileCommand=quiet)
  for classes in org.needletail.erasure.{Vector\*,Md5Vectors} com.sun.crypto.provider.{G\*,CounterMode} \
    sun.security.provider.{DigestBase,MD5}; do
    options+=("-XX:CompileCommand=CompileThresholdScaling,$classes::*,$kernel_thresholds")
  done
  # Past the default limit, which a kernel's many inlined calls can reach, the compiler puts vectors on the heap.
  options+=(-XX:PerMethodTrapLimit=100000)
  # A request runs through much code and stays nowhere long. Less inlining halves the compiler's work.
  options+=(-XX:FreqInlineSize=75 -XX:InlineSmallCode=1000)
  # Where the kernel offers no huge pages, Java would warn.
  if grep -qsv '\[never]' /sys/kernel/mm/transparent_hugepage/enabled; then
    options+=(-XX:+UseTransparentHugePages)
  fi
fi
# shellcheck disable=SC2086 # JAVA_OPTS holds several words.
exec "$java" "${options[@]}" ${JAVA_OPTS:-} -jar "$jar" "$@"
