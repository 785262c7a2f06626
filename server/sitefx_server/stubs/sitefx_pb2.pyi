from google.protobuf import struct_pb2 as _struct_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Operation(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OPERATION_UNSPECIFIED: _ClassVar[Operation]
    OPERATION_HVSR: _ClassVar[Operation]
    OPERATION_HVSR_BY_AZIMUTH: _ClassVar[Operation]
    OPERATION_HVSR_BY_TIME: _ClassVar[Operation]
    OPERATION_ARRAY_DISPERSION: _ClassVar[Operation]
    OPERATION_EARTHQUAKE_RATIOS: _ClassVar[Operation]
    OPERATION_POWER_RATIOS: _ClassVar[Operation]
    OPERATION_LOVE_WAVES: _ClassVar[Operation]
    OPERATION_MASW: _ClassVar[Operation]
    OPERATION_FIRST_BREAKS: _ClassVar[Operation]

class JobState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    JOB_STATE_UNSPECIFIED: _ClassVar[JobState]
    JOB_STATE_QUEUED: _ClassVar[JobState]
    JOB_STATE_RUNNING: _ClassVar[JobState]
    JOB_STATE_SUCCEEDED: _ClassVar[JobState]
    JOB_STATE_FAILED: _ClassVar[JobState]
    JOB_STATE_CANCELLED: _ClassVar[JobState]
OPERATION_UNSPECIFIED: Operation
OPERATION_HVSR: Operation
OPERATION_HVSR_BY_AZIMUTH: Operation
OPERATION_HVSR_BY_TIME: Operation
OPERATION_ARRAY_DISPERSION: Operation
OPERATION_EARTHQUAKE_RATIOS: Operation
OPERATION_POWER_RATIOS: Operation
OPERATION_LOVE_WAVES: Operation
OPERATION_MASW: Operation
OPERATION_FIRST_BREAKS: Operation
JOB_STATE_UNSPECIFIED: JobState
JOB_STATE_QUEUED: JobState
JOB_STATE_RUNNING: JobState
JOB_STATE_SUCCEEDED: JobState
JOB_STATE_FAILED: JobState
JOB_STATE_CANCELLED: JobState

class Vector(_message.Message):
    __slots__ = ("values",)
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ...) -> None: ...

class Choice(_message.Message):
    __slots__ = ("name", "options")
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    name: str
    options: _struct_pb2.Struct
    def __init__(self, name: _Optional[str] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class Model(_message.Message):
    __slots__ = ("vp", "vs", "density", "qp", "qs", "thickness", "x", "y", "depths", "azimuth")
    VP_FIELD_NUMBER: _ClassVar[int]
    VS_FIELD_NUMBER: _ClassVar[int]
    DENSITY_FIELD_NUMBER: _ClassVar[int]
    QP_FIELD_NUMBER: _ClassVar[int]
    QS_FIELD_NUMBER: _ClassVar[int]
    THICKNESS_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    DEPTHS_FIELD_NUMBER: _ClassVar[int]
    AZIMUTH_FIELD_NUMBER: _ClassVar[int]
    vp: _containers.RepeatedScalarFieldContainer[float]
    vs: _containers.RepeatedScalarFieldContainer[float]
    density: _containers.RepeatedScalarFieldContainer[float]
    qp: _containers.RepeatedScalarFieldContainer[float]
    qs: _containers.RepeatedScalarFieldContainer[float]
    thickness: _containers.RepeatedScalarFieldContainer[float]
    x: _containers.RepeatedScalarFieldContainer[float]
    y: _containers.RepeatedScalarFieldContainer[float]
    depths: _containers.RepeatedCompositeFieldContainer[Vector]
    azimuth: float
    def __init__(self, vp: _Optional[_Iterable[float]] = ..., vs: _Optional[_Iterable[float]] = ..., density: _Optional[_Iterable[float]] = ..., qp: _Optional[_Iterable[float]] = ..., qs: _Optional[_Iterable[float]] = ..., thickness: _Optional[_Iterable[float]] = ..., x: _Optional[_Iterable[float]] = ..., y: _Optional[_Iterable[float]] = ..., depths: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ..., azimuth: _Optional[float] = ...) -> None: ...

class Curve(_message.Message):
    __slots__ = ("frequency", "value", "sigma", "kind", "horizontal", "smoothing", "samples", "normal_errors", "extra", "forward_options")
    class ExtraEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Vector
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Vector, _Mapping]] = ...) -> None: ...
    FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    HORIZONTAL_FIELD_NUMBER: _ClassVar[int]
    SMOOTHING_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    NORMAL_ERRORS_FIELD_NUMBER: _ClassVar[int]
    EXTRA_FIELD_NUMBER: _ClassVar[int]
    FORWARD_OPTIONS_FIELD_NUMBER: _ClassVar[int]
    frequency: _containers.RepeatedScalarFieldContainer[float]
    value: _containers.RepeatedScalarFieldContainer[float]
    sigma: _containers.RepeatedScalarFieldContainer[float]
    kind: str
    horizontal: str
    smoothing: Smoothing
    samples: float
    normal_errors: bool
    extra: _containers.MessageMap[str, Vector]
    forward_options: _struct_pb2.Struct
    def __init__(self, frequency: _Optional[_Iterable[float]] = ..., value: _Optional[_Iterable[float]] = ..., sigma: _Optional[_Iterable[float]] = ..., kind: _Optional[str] = ..., horizontal: _Optional[str] = ..., smoothing: _Optional[_Union[Smoothing, _Mapping]] = ..., samples: _Optional[float] = ..., normal_errors: _Optional[bool] = ..., extra: _Optional[_Mapping[str, Vector]] = ..., forward_options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class Smoothing(_message.Message):
    __slots__ = ("kind", "bandwidth", "power")
    KIND_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_FIELD_NUMBER: _ClassVar[int]
    POWER_FIELD_NUMBER: _ClassVar[int]
    kind: str
    bandwidth: float
    power: float
    def __init__(self, kind: _Optional[str] = ..., bandwidth: _Optional[float] = ..., power: _Optional[float] = ...) -> None: ...

class Trace(_message.Message):
    __slots__ = ("id", "start", "sampling_rate", "samples")
    ID_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    SAMPLING_RATE_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    id: str
    start: float
    sampling_rate: float
    samples: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, id: _Optional[str] = ..., start: _Optional[float] = ..., sampling_rate: _Optional[float] = ..., samples: _Optional[_Iterable[float]] = ...) -> None: ...

class Position(_message.Message):
    __slots__ = ("station", "east", "north", "in_degrees")
    STATION_FIELD_NUMBER: _ClassVar[int]
    EAST_FIELD_NUMBER: _ClassVar[int]
    NORTH_FIELD_NUMBER: _ClassVar[int]
    IN_DEGREES_FIELD_NUMBER: _ClassVar[int]
    station: str
    east: float
    north: float
    in_degrees: bool
    def __init__(self, station: _Optional[str] = ..., east: _Optional[float] = ..., north: _Optional[float] = ..., in_degrees: _Optional[bool] = ...) -> None: ...

class Records(_message.Message):
    __slots__ = ("miniseed", "traces", "positions", "epicentre", "station_xml", "quake_ml", "blows")
    MINISEED_FIELD_NUMBER: _ClassVar[int]
    TRACES_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    EPICENTRE_FIELD_NUMBER: _ClassVar[int]
    STATION_XML_FIELD_NUMBER: _ClassVar[int]
    QUAKE_ML_FIELD_NUMBER: _ClassVar[int]
    BLOWS_FIELD_NUMBER: _ClassVar[int]
    miniseed: _containers.RepeatedScalarFieldContainer[bytes]
    traces: _containers.RepeatedCompositeFieldContainer[Trace]
    positions: _containers.RepeatedCompositeFieldContainer[Position]
    epicentre: Position
    station_xml: bytes
    quake_ml: bytes
    blows: _containers.RepeatedCompositeFieldContainer[Blow]
    def __init__(self, miniseed: _Optional[_Iterable[bytes]] = ..., traces: _Optional[_Iterable[_Union[Trace, _Mapping]]] = ..., positions: _Optional[_Iterable[_Union[Position, _Mapping]]] = ..., epicentre: _Optional[_Union[Position, _Mapping]] = ..., station_xml: _Optional[bytes] = ..., quake_ml: _Optional[bytes] = ..., blows: _Optional[_Iterable[_Union[Blow, _Mapping]]] = ...) -> None: ...

class Blow(_message.Message):
    __slots__ = ("content", "format", "traces", "offsets", "source", "receivers")
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    TRACES_FIELD_NUMBER: _ClassVar[int]
    OFFSETS_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    RECEIVERS_FIELD_NUMBER: _ClassVar[int]
    content: bytes
    format: str
    traces: _containers.RepeatedCompositeFieldContainer[Trace]
    offsets: _containers.RepeatedScalarFieldContainer[float]
    source: float
    receivers: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, content: _Optional[bytes] = ..., format: _Optional[str] = ..., traces: _Optional[_Iterable[_Union[Trace, _Mapping]]] = ..., offsets: _Optional[_Iterable[float]] = ..., source: _Optional[float] = ..., receivers: _Optional[_Iterable[float]] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ("curves", "traces", "resonance", "best", "misfit", "vs30", "ensemble", "warnings", "summary", "stored", "findings", "design", "positions", "first_breaks")
    class CurvesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Curve
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Curve, _Mapping]] = ...) -> None: ...
    CURVES_FIELD_NUMBER: _ClassVar[int]
    TRACES_FIELD_NUMBER: _ClassVar[int]
    RESONANCE_FIELD_NUMBER: _ClassVar[int]
    BEST_FIELD_NUMBER: _ClassVar[int]
    MISFIT_FIELD_NUMBER: _ClassVar[int]
    VS30_FIELD_NUMBER: _ClassVar[int]
    ENSEMBLE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    STORED_FIELD_NUMBER: _ClassVar[int]
    FINDINGS_FIELD_NUMBER: _ClassVar[int]
    DESIGN_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    FIRST_BREAKS_FIELD_NUMBER: _ClassVar[int]
    curves: _containers.MessageMap[str, Curve]
    traces: _containers.RepeatedCompositeFieldContainer[Trace]
    resonance: Resonance
    best: Model
    misfit: float
    vs30: Vs30
    ensemble: _containers.RepeatedCompositeFieldContainer[Model]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    summary: str
    stored: str
    findings: _containers.RepeatedCompositeFieldContainer[Finding]
    design: Design
    positions: _containers.RepeatedCompositeFieldContainer[SectionPosition]
    first_breaks: _containers.RepeatedCompositeFieldContainer[FirstBreak]
    def __init__(self, curves: _Optional[_Mapping[str, Curve]] = ..., traces: _Optional[_Iterable[_Union[Trace, _Mapping]]] = ..., resonance: _Optional[_Union[Resonance, _Mapping]] = ..., best: _Optional[_Union[Model, _Mapping]] = ..., misfit: _Optional[float] = ..., vs30: _Optional[_Union[Vs30, _Mapping]] = ..., ensemble: _Optional[_Iterable[_Union[Model, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., summary: _Optional[str] = ..., stored: _Optional[str] = ..., findings: _Optional[_Iterable[_Union[Finding, _Mapping]]] = ..., design: _Optional[_Union[Design, _Mapping]] = ..., positions: _Optional[_Iterable[_Union[SectionPosition, _Mapping]]] = ..., first_breaks: _Optional[_Iterable[_Union[FirstBreak, _Mapping]]] = ...) -> None: ...

class SectionPosition(_message.Message):
    __slots__ = ("position", "elevation", "vs30", "depth", "vs", "vs_low", "vs_high")
    POSITION_FIELD_NUMBER: _ClassVar[int]
    ELEVATION_FIELD_NUMBER: _ClassVar[int]
    VS30_FIELD_NUMBER: _ClassVar[int]
    DEPTH_FIELD_NUMBER: _ClassVar[int]
    VS_FIELD_NUMBER: _ClassVar[int]
    VS_LOW_FIELD_NUMBER: _ClassVar[int]
    VS_HIGH_FIELD_NUMBER: _ClassVar[int]
    position: float
    elevation: float
    vs30: Vs30
    depth: _containers.RepeatedScalarFieldContainer[float]
    vs: _containers.RepeatedScalarFieldContainer[float]
    vs_low: _containers.RepeatedScalarFieldContainer[float]
    vs_high: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, position: _Optional[float] = ..., elevation: _Optional[float] = ..., vs30: _Optional[_Union[Vs30, _Mapping]] = ..., depth: _Optional[_Iterable[float]] = ..., vs: _Optional[_Iterable[float]] = ..., vs_low: _Optional[_Iterable[float]] = ..., vs_high: _Optional[_Iterable[float]] = ...) -> None: ...

class FirstBreak(_message.Message):
    __slots__ = ("source", "receiver", "time", "error")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    RECEIVER_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    source: float
    receiver: float
    time: float
    error: float
    def __init__(self, source: _Optional[float] = ..., receiver: _Optional[float] = ..., time: _Optional[float] = ..., error: _Optional[float] = ...) -> None: ...

class Finding(_message.Message):
    __slots__ = ("code", "severity", "text", "subject")
    CODE_FIELD_NUMBER: _ClassVar[int]
    SEVERITY_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    code: str
    severity: str
    text: str
    subject: str
    def __init__(self, code: _Optional[str] = ..., severity: _Optional[str] = ..., text: _Optional[str] = ..., subject: _Optional[str] = ...) -> None: ...

class Design(_message.Message):
    __slots__ = ("site_classes", "h800", "site_period", "profiles", "model")
    SITE_CLASSES_FIELD_NUMBER: _ClassVar[int]
    H800_FIELD_NUMBER: _ClassVar[int]
    SITE_PERIOD_FIELD_NUMBER: _ClassVar[int]
    PROFILES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    site_classes: _containers.RepeatedCompositeFieldContainer[SiteClass]
    h800: Measure
    site_period: Measure
    profiles: _containers.RepeatedCompositeFieldContainer[Model]
    model: Model
    def __init__(self, site_classes: _Optional[_Iterable[_Union[SiteClass, _Mapping]]] = ..., h800: _Optional[_Union[Measure, _Mapping]] = ..., site_period: _Optional[_Union[Measure, _Mapping]] = ..., profiles: _Optional[_Iterable[_Union[Model, _Mapping]]] = ..., model: _Optional[_Union[Model, _Mapping]] = ...) -> None: ...

class SiteClass(_message.Message):
    __slots__ = ("code", "name", "probability", "notes", "shares")
    CODE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    SHARES_FIELD_NUMBER: _ClassVar[int]
    code: str
    name: str
    probability: float
    notes: _containers.RepeatedScalarFieldContainer[str]
    shares: _containers.RepeatedCompositeFieldContainer[ClassShare]
    def __init__(self, code: _Optional[str] = ..., name: _Optional[str] = ..., probability: _Optional[float] = ..., notes: _Optional[_Iterable[str]] = ..., shares: _Optional[_Iterable[_Union[ClassShare, _Mapping]]] = ...) -> None: ...

class ClassShare(_message.Message):
    __slots__ = ("name", "probability")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    name: str
    probability: float
    def __init__(self, name: _Optional[str] = ..., probability: _Optional[float] = ...) -> None: ...

class Measure(_message.Message):
    __slots__ = ("value", "low", "high")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    value: float
    low: float
    high: float
    def __init__(self, value: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ...) -> None: ...

class Resonance(_message.Message):
    __slots__ = ("f0", "a0", "sesame_reliable", "sesame_clear", "peaks", "believed_low", "believed_high", "f0_in_doubt")
    F0_FIELD_NUMBER: _ClassVar[int]
    A0_FIELD_NUMBER: _ClassVar[int]
    SESAME_RELIABLE_FIELD_NUMBER: _ClassVar[int]
    SESAME_CLEAR_FIELD_NUMBER: _ClassVar[int]
    PEAKS_FIELD_NUMBER: _ClassVar[int]
    BELIEVED_LOW_FIELD_NUMBER: _ClassVar[int]
    BELIEVED_HIGH_FIELD_NUMBER: _ClassVar[int]
    F0_IN_DOUBT_FIELD_NUMBER: _ClassVar[int]
    f0: float
    a0: float
    sesame_reliable: bool
    sesame_clear: bool
    peaks: _containers.RepeatedCompositeFieldContainer[Peak]
    believed_low: float
    believed_high: float
    f0_in_doubt: bool
    def __init__(self, f0: _Optional[float] = ..., a0: _Optional[float] = ..., sesame_reliable: _Optional[bool] = ..., sesame_clear: _Optional[bool] = ..., peaks: _Optional[_Iterable[_Union[Peak, _Mapping]]] = ..., believed_low: _Optional[float] = ..., believed_high: _Optional[float] = ..., f0_in_doubt: _Optional[bool] = ...) -> None: ...

class Peak(_message.Message):
    __slots__ = ("frequency", "amplitude", "kind")
    FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    frequency: float
    amplitude: float
    kind: str
    def __init__(self, frequency: _Optional[float] = ..., amplitude: _Optional[float] = ..., kind: _Optional[str] = ...) -> None: ...

class Vs30(_message.Message):
    __slots__ = ("value", "low", "high", "scale_from", "grade", "doubts", "site_class", "class_notes")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    SCALE_FROM_FIELD_NUMBER: _ClassVar[int]
    GRADE_FIELD_NUMBER: _ClassVar[int]
    DOUBTS_FIELD_NUMBER: _ClassVar[int]
    SITE_CLASS_FIELD_NUMBER: _ClassVar[int]
    CLASS_NOTES_FIELD_NUMBER: _ClassVar[int]
    value: float
    low: float
    high: float
    scale_from: str
    grade: str
    doubts: _containers.RepeatedScalarFieldContainer[str]
    site_class: str
    class_notes: str
    def __init__(self, value: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., scale_from: _Optional[str] = ..., grade: _Optional[str] = ..., doubts: _Optional[_Iterable[str]] = ..., site_class: _Optional[str] = ..., class_notes: _Optional[str] = ...) -> None: ...

class ListPluginsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Plugin(_message.Message):
    __slots__ = ("name", "role", "description", "origin", "options_schema", "takes", "predicts")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_SCHEMA_FIELD_NUMBER: _ClassVar[int]
    TAKES_FIELD_NUMBER: _ClassVar[int]
    PREDICTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    role: str
    description: str
    origin: str
    options_schema: _struct_pb2.Struct
    takes: str
    predicts: str
    def __init__(self, name: _Optional[str] = ..., role: _Optional[str] = ..., description: _Optional[str] = ..., origin: _Optional[str] = ..., options_schema: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., takes: _Optional[str] = ..., predicts: _Optional[str] = ...) -> None: ...

class ListPluginsResponse(_message.Message):
    __slots__ = ("plugins", "version", "limits")
    class LimitsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    PLUGINS_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    plugins: _containers.RepeatedCompositeFieldContainer[Plugin]
    version: str
    limits: _containers.ScalarMap[str, float]
    def __init__(self, plugins: _Optional[_Iterable[_Union[Plugin, _Mapping]]] = ..., version: _Optional[str] = ..., limits: _Optional[_Mapping[str, float]] = ...) -> None: ...

class ForwardRequest(_message.Message):
    __slots__ = ("forward", "model", "frequency", "shot")
    FORWARD_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    SHOT_FIELD_NUMBER: _ClassVar[int]
    forward: Choice
    model: Model
    frequency: _containers.RepeatedScalarFieldContainer[float]
    shot: _struct_pb2.Struct
    def __init__(self, forward: _Optional[_Union[Choice, _Mapping]] = ..., model: _Optional[_Union[Model, _Mapping]] = ..., frequency: _Optional[_Iterable[float]] = ..., shot: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ForwardResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: Result
    def __init__(self, result: _Optional[_Union[Result, _Mapping]] = ...) -> None: ...

class ForwardBatchRequest(_message.Message):
    __slots__ = ("forward", "models", "frequency", "shot", "max_response_bytes")
    FORWARD_FIELD_NUMBER: _ClassVar[int]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    SHOT_FIELD_NUMBER: _ClassVar[int]
    MAX_RESPONSE_BYTES_FIELD_NUMBER: _ClassVar[int]
    forward: Choice
    models: _containers.RepeatedCompositeFieldContainer[Model]
    frequency: _containers.RepeatedScalarFieldContainer[float]
    shot: _struct_pb2.Struct
    max_response_bytes: int
    def __init__(self, forward: _Optional[_Union[Choice, _Mapping]] = ..., models: _Optional[_Iterable[_Union[Model, _Mapping]]] = ..., frequency: _Optional[_Iterable[float]] = ..., shot: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., max_response_bytes: _Optional[int] = ...) -> None: ...

class ForwardBatchResponse(_message.Message):
    __slots__ = ("results",)
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[Result]
    def __init__(self, results: _Optional[_Iterable[_Union[Result, _Mapping]]] = ...) -> None: ...

class Target(_message.Message):
    __slots__ = ("curve", "forward", "misfit", "band", "weight")
    CURVE_FIELD_NUMBER: _ClassVar[int]
    FORWARD_FIELD_NUMBER: _ClassVar[int]
    MISFIT_FIELD_NUMBER: _ClassVar[int]
    BAND_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    curve: Curve
    forward: Choice
    misfit: Choice
    band: _containers.RepeatedScalarFieldContainer[float]
    weight: float
    def __init__(self, curve: _Optional[_Union[Curve, _Mapping]] = ..., forward: _Optional[_Union[Choice, _Mapping]] = ..., misfit: _Optional[_Union[Choice, _Mapping]] = ..., band: _Optional[_Iterable[float]] = ..., weight: _Optional[float] = ...) -> None: ...

class MisfitRequest(_message.Message):
    __slots__ = ("model", "targets")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    model: Model
    targets: _containers.RepeatedCompositeFieldContainer[Target]
    def __init__(self, model: _Optional[_Union[Model, _Mapping]] = ..., targets: _Optional[_Iterable[_Union[Target, _Mapping]]] = ...) -> None: ...

class MisfitResponse(_message.Message):
    __slots__ = ("misfit",)
    MISFIT_FIELD_NUMBER: _ClassVar[int]
    misfit: float
    def __init__(self, misfit: _Optional[float] = ...) -> None: ...

class ProcessRequest(_message.Message):
    __slots__ = ("operation", "records", "options", "include_stored")
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_STORED_FIELD_NUMBER: _ClassVar[int]
    operation: Operation
    records: Records
    options: _struct_pb2.Struct
    include_stored: bool
    def __init__(self, operation: _Optional[_Union[Operation, str]] = ..., records: _Optional[_Union[Records, _Mapping]] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., include_stored: _Optional[bool] = ...) -> None: ...

class ProcessResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: Result
    def __init__(self, result: _Optional[_Union[Result, _Mapping]] = ...) -> None: ...

class Search(_message.Message):
    __slots__ = ("start", "space", "optimizers", "stored_prior")
    START_FIELD_NUMBER: _ClassVar[int]
    SPACE_FIELD_NUMBER: _ClassVar[int]
    OPTIMIZERS_FIELD_NUMBER: _ClassVar[int]
    STORED_PRIOR_FIELD_NUMBER: _ClassVar[int]
    start: Model
    space: _struct_pb2.Struct
    optimizers: _containers.RepeatedCompositeFieldContainer[Choice]
    stored_prior: str
    def __init__(self, start: _Optional[_Union[Model, _Mapping]] = ..., space: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., optimizers: _Optional[_Iterable[_Union[Choice, _Mapping]]] = ..., stored_prior: _Optional[str] = ...) -> None: ...

class InvertJob(_message.Message):
    __slots__ = ("targets", "search", "options")
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    targets: _containers.RepeatedCompositeFieldContainer[Target]
    search: Search
    options: _struct_pb2.Struct
    def __init__(self, targets: _Optional[_Iterable[_Union[Target, _Mapping]]] = ..., search: _Optional[_Union[Search, _Mapping]] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class SiteJob(_message.Message):
    __slots__ = ("records", "dispersion", "search", "options", "earthquakes", "measurements")
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    DISPERSION_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    EARTHQUAKES_FIELD_NUMBER: _ClassVar[int]
    MEASUREMENTS_FIELD_NUMBER: _ClassVar[int]
    records: Records
    dispersion: _containers.RepeatedCompositeFieldContainer[Curve]
    search: Search
    options: _struct_pb2.Struct
    earthquakes: ProcessRequest
    measurements: _containers.RepeatedCompositeFieldContainer[ProcessRequest]
    def __init__(self, records: _Optional[_Union[Records, _Mapping]] = ..., dispersion: _Optional[_Iterable[_Union[Curve, _Mapping]]] = ..., search: _Optional[_Union[Search, _Mapping]] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., earthquakes: _Optional[_Union[ProcessRequest, _Mapping]] = ..., measurements: _Optional[_Iterable[_Union[ProcessRequest, _Mapping]]] = ...) -> None: ...

class AbicJob(_message.Message):
    __slots__ = ("curves", "options", "forward", "misfit", "optimizer")
    CURVES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    FORWARD_FIELD_NUMBER: _ClassVar[int]
    MISFIT_FIELD_NUMBER: _ClassVar[int]
    OPTIMIZER_FIELD_NUMBER: _ClassVar[int]
    curves: _containers.RepeatedCompositeFieldContainer[Curve]
    options: _struct_pb2.Struct
    forward: Choice
    misfit: Choice
    optimizer: Choice
    def __init__(self, curves: _Optional[_Iterable[_Union[Curve, _Mapping]]] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., forward: _Optional[_Union[Choice, _Mapping]] = ..., misfit: _Optional[_Union[Choice, _Mapping]] = ..., optimizer: _Optional[_Union[Choice, _Mapping]] = ...) -> None: ...

class BasinJob(_message.Message):
    __slots__ = ("records", "selection", "start", "forward", "options", "misfit", "optimizer")
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    SELECTION_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    FORWARD_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    MISFIT_FIELD_NUMBER: _ClassVar[int]
    OPTIMIZER_FIELD_NUMBER: _ClassVar[int]
    records: Records
    selection: _struct_pb2.Struct
    start: Model
    forward: Choice
    options: _struct_pb2.Struct
    misfit: Choice
    optimizer: Choice
    def __init__(self, records: _Optional[_Union[Records, _Mapping]] = ..., selection: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., start: _Optional[_Union[Model, _Mapping]] = ..., forward: _Optional[_Union[Choice, _Mapping]] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., misfit: _Optional[_Union[Choice, _Mapping]] = ..., optimizer: _Optional[_Union[Choice, _Mapping]] = ...) -> None: ...

class LateralJob(_message.Message):
    __slots__ = ("records", "processing", "layers", "options", "forward", "misfit", "optimizer")
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    PROCESSING_FIELD_NUMBER: _ClassVar[int]
    LAYERS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    FORWARD_FIELD_NUMBER: _ClassVar[int]
    MISFIT_FIELD_NUMBER: _ClassVar[int]
    OPTIMIZER_FIELD_NUMBER: _ClassVar[int]
    records: Records
    processing: _struct_pb2.Struct
    layers: Model
    options: _struct_pb2.Struct
    forward: Choice
    misfit: Choice
    optimizer: Choice
    def __init__(self, records: _Optional[_Union[Records, _Mapping]] = ..., processing: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., layers: _Optional[_Union[Model, _Mapping]] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., forward: _Optional[_Union[Choice, _Mapping]] = ..., misfit: _Optional[_Union[Choice, _Mapping]] = ..., optimizer: _Optional[_Union[Choice, _Mapping]] = ...) -> None: ...

class SectionJob(_message.Message):
    __slots__ = ("records", "curves", "places", "noise", "topography", "options")
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    TOPOGRAPHY_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    records: Records
    curves: _containers.RepeatedCompositeFieldContainer[Curve]
    places: _containers.RepeatedScalarFieldContainer[float]
    noise: _containers.RepeatedCompositeFieldContainer[Blow]
    topography: _containers.RepeatedCompositeFieldContainer[Vector]
    options: _struct_pb2.Struct
    def __init__(self, records: _Optional[_Union[Records, _Mapping]] = ..., curves: _Optional[_Iterable[_Union[Curve, _Mapping]]] = ..., places: _Optional[_Iterable[float]] = ..., noise: _Optional[_Iterable[_Union[Blow, _Mapping]]] = ..., topography: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ..., options: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class SubmitJobRequest(_message.Message):
    __slots__ = ("forward", "invert", "site", "abic", "basin", "lateral", "section")
    FORWARD_FIELD_NUMBER: _ClassVar[int]
    INVERT_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    ABIC_FIELD_NUMBER: _ClassVar[int]
    BASIN_FIELD_NUMBER: _ClassVar[int]
    LATERAL_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    forward: ForwardRequest
    invert: InvertJob
    site: SiteJob
    abic: AbicJob
    basin: BasinJob
    lateral: LateralJob
    section: SectionJob
    def __init__(self, forward: _Optional[_Union[ForwardRequest, _Mapping]] = ..., invert: _Optional[_Union[InvertJob, _Mapping]] = ..., site: _Optional[_Union[SiteJob, _Mapping]] = ..., abic: _Optional[_Union[AbicJob, _Mapping]] = ..., basin: _Optional[_Union[BasinJob, _Mapping]] = ..., lateral: _Optional[_Union[LateralJob, _Mapping]] = ..., section: _Optional[_Union[SectionJob, _Mapping]] = ...) -> None: ...

class Job(_message.Message):
    __slots__ = ("id", "kind", "state", "stage", "fraction", "error", "submitted")
    ID_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    SUBMITTED_FIELD_NUMBER: _ClassVar[int]
    id: str
    kind: str
    state: JobState
    stage: str
    fraction: float
    error: str
    submitted: float
    def __init__(self, id: _Optional[str] = ..., kind: _Optional[str] = ..., state: _Optional[_Union[JobState, str]] = ..., stage: _Optional[str] = ..., fraction: _Optional[float] = ..., error: _Optional[str] = ..., submitted: _Optional[float] = ...) -> None: ...

class SubmitJobResponse(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: Job
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ...) -> None: ...

class GetJobRequest(_message.Message):
    __slots__ = ("id", "include_stored")
    ID_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_STORED_FIELD_NUMBER: _ClassVar[int]
    id: str
    include_stored: bool
    def __init__(self, id: _Optional[str] = ..., include_stored: _Optional[bool] = ...) -> None: ...

class GetJobResponse(_message.Message):
    __slots__ = ("job", "result")
    JOB_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    job: Job
    result: Result
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ..., result: _Optional[_Union[Result, _Mapping]] = ...) -> None: ...

class WatchJobRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class WatchJobResponse(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: Job
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ...) -> None: ...

class CancelJobRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class CancelJobResponse(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: Job
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ...) -> None: ...

class ListJobsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListJobsResponse(_message.Message):
    __slots__ = ("jobs",)
    JOBS_FIELD_NUMBER: _ClassVar[int]
    jobs: _containers.RepeatedCompositeFieldContainer[Job]
    def __init__(self, jobs: _Optional[_Iterable[_Union[Job, _Mapping]]] = ...) -> None: ...

class DeleteJobRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class DeleteJobResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
