//! The names that Python 3.11 defines. PyX has few of them, and must not take the rest for unassigned variables.

use crate::language::value::{Class, Classes};
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

const BUILT_IN: &str = "ArithmeticError AssertionError AttributeError BaseException BaseExceptionGroup \
    BlockingIOError BrokenPipeError BufferError BytesWarning ChildProcessError \
    ConnectionAbortedError ConnectionError ConnectionRefusedError ConnectionResetError \
    DeprecationWarning EOFError Ellipsis EncodingWarning EnvironmentError Exception \
    ExceptionGroup FileExistsError FileNotFoundError FloatingPointError FutureWarning \
    GeneratorExit IOError ImportError ImportWarning IndentationError IndexError InterruptedError \
    IsADirectoryError KeyError KeyboardInterrupt LookupError MemoryError ModuleNotFoundError \
    NameError NotADirectoryError NotImplemented NotImplementedError OSError OverflowError \
    PendingDeprecationWarning PermissionError ProcessLookupError RecursionError ReferenceError \
    ResourceWarning RuntimeError RuntimeWarning StopAsyncIteration StopIteration SyntaxError \
    SyntaxWarning SystemError SystemExit TabError TimeoutError TypeError UnboundLocalError \
    UnicodeDecodeError UnicodeEncodeError UnicodeError UnicodeTranslateError UnicodeWarning \
    UserWarning ValueError Warning ZeroDivisionError abs aiter all anext any ascii bin bool \
    breakpoint bytearray bytes callable chr classmethod compile complex copyright credits \
    delattr dict dir divmod enumerate eval exec exit filter float format frozenset getattr \
    globals hasattr hash help hex id input int isinstance issubclass iter len license list \
    locals map max memoryview min next object oct open ord pow print property quit range repr \
    reversed round set setattr slice sorted staticmethod str sum super tuple type vars zip";

/// What `from module import *` brings.
#[rustfmt::skip]
const STARRED: [(&str, &str); 9] = [
    ("time", "CLOCK_BOOTTIME CLOCK_MONOTONIC CLOCK_MONOTONIC_RAW CLOCK_PROCESS_CPUTIME_ID CLOCK_REALTIME CLOCK_TAI \
        CLOCK_THREAD_CPUTIME_ID altzone asctime clock_getres clock_gettime clock_gettime_ns clock_settime \
        clock_settime_ns ctime daylight get_clock_info gmtime localtime mktime monotonic monotonic_ns \
        perf_counter perf_counter_ns process_time process_time_ns pthread_getcpuclockid sleep strftime \
        strptime struct_time thread_time thread_time_ns time time_ns timezone tzname tzset"),
    ("hashlib", "algorithms_available algorithms_guaranteed blake2b blake2s file_digest md5 new pbkdf2_hmac \
        sha1 sha224 sha256 sha384 sha3_224 sha3_256 sha3_384 sha3_512 sha512 shake_128 shake_256"),
    ("hmac", "HMAC compare_digest digest digest_size new trans_36 trans_5C"),
    ("math", "acos acosh asin asinh atan atan2 atanh cbrt ceil comb copysign cos cosh degrees dist e erf \
        erfc exp exp2 expm1 fabs factorial floor fmod frexp fsum gamma gcd hypot inf isclose \
        isfinite isinf isnan isqrt lcm ldexp lgamma log log10 log1p log2 modf nan nextafter perm pi \
        pow prod radians remainder sin sinh sqrt tan tanh tau trunc ulp"),
    ("random", "Random SystemRandom betavariate choice choices expovariate gammavariate gauss getrandbits \
        getstate lognormvariate normalvariate paretovariate randbytes randint random randrange \
        sample seed setstate shuffle triangular uniform vonmisesvariate weibullvariate"),
    ("secrets", "SystemRandom choice compare_digest randbelow randbits token_bytes token_hex token_urlsafe"),
    ("string", "Formatter Template ascii_letters ascii_lowercase ascii_uppercase capwords digits hexdigits \
        octdigits printable punctuation whitespace"),
    ("getpass", "GetPassWarning getpass getuser"),
    ("sys", "abiflags addaudithook api_version argv audit base_exec_prefix base_prefix breakpointhook \
        builtin_module_names byteorder call_tracing copyright displayhook dont_write_bytecode \
        exc_info excepthook exception exec_prefix executable exit flags float_info float_repr_style \
        get_asyncgen_hooks get_coroutine_origin_tracking_depth get_int_max_str_digits \
        getallocatedblocks getdefaultencoding getdlopenflags getfilesystemencodeerrors \
        getfilesystemencoding getprofile getrecursionlimit getrefcount getsizeof getswitchinterval \
        gettrace hash_info hexversion implementation int_info intern is_finalizing last_value \
        maxsize maxunicode meta_path modules orig_argv path path_hooks path_importer_cache platform \
        platlibdir prefix ps1 pycache_prefix set_asyncgen_hooks set_coroutine_origin_tracking_depth \
        set_int_max_str_digits setdlopenflags setprofile setrecursionlimit setswitchinterval \
        settrace stderr stdin stdlib_module_names stdout thread_info unraisablehook version \
        version_info warnoptions"),
];

/// A module also has names such as `__doc__` and `__debug__`.
pub fn is_built_in(name: &str) -> bool {
    static ALL: LazyLock<FxHashSet<&str>> = LazyLock::new(|| BUILT_IN.split(' ').collect());
    ALL.contains(name) || (name.len() > 4 && name.starts_with("__") && name.ends_with("__"))
}

/// Whether Python itself reads or changes what is bound to this name.
pub fn steers_python(name: &str) -> bool {
    [
        "__annotations__",
        "__builtins__",
        "__debug__",
        "__loader__",
        "__spec__",
        "__warningregistry__",
    ]
    .contains(&name)
}

pub fn is_starred(module: &str, name: &str) -> bool {
    STARRED.iter().any(|(home, names)| *home == module && names.split(' ').any(|it| it == name))
}

/// Whether some built-in value has a field of this name. PyX knows the value only of `args`.
pub fn is_field(name: &str) -> bool {
    let fields = "args block_size characters_written code denominator digest_size encoding end errno filename \
        filename2 imag mapping msg name numerator object path real reason start step stop strerror value";
    fields.split(' ').any(|it| it == name)
}

/// Whether some built-in value has a method of this name, which PyX lacks.
pub fn is_lacking_member(name: &str) -> bool {
    let methods = "add_note as_integer_ratio bit_count conjugate expandtabs format_map from_bytes fromhex \
        fromkeys mro rpartition with_traceback";
    methods.split(' ').any(|it| it == name)
}

/// Whether a class below it is made and printed as one below `Exception` is.
pub fn is_plain_exception(class: Class) -> bool {
    let special =
        Class::OSError.family().or(Class::ImportError.family()).or(Class::UnicodeError.family());
    Classes::ERRORS.without(special).has(class)
}
