"""The tags that the gateway reads or writes, under their FIX and BOX names."""

from enum import IntEnum


class Tag(IntEnum):
    Account = 1
    AvgPx = 6
    BeginSeqNo = 7
    BeginString = 8
    BodyLength = 9
    CheckSum = 10
    ClOrdID = 11
    CumQty = 14
    EndSeqNo = 16
    ExecID = 17
    ExecInst = 18
    ExecRefID = 19
    ExecTransType = 20
    IOIid = 23
    IOIRefID = 26
    IOIShares = 27
    IOITransType = 28
    LastPx = 31
    LastShares = 32
    MsgSeqNum = 34
    MsgType = 35
    NewSeqNo = 36
    OrderID = 37
    OrderQty = 38
    OrdStatus = 39
    OrdType = 40
    OrigClOrdID = 41
    PossDupFlag = 43
    Price = 44
    RefSeqNum = 45
    Rule80A = 47
    SenderCompID = 49
    SendingTime = 52
    Side = 54
    Symbol = 55
    TargetCompID = 56
    Text = 58
    TimeInForce = 59
    TransactTime = 60
    ExecBroker = 76
    OpenClose = 77
    PossResend = 97
    EncryptMethod = 98
    OrdRejReason = 103
    HeartBtInt = 108
    TestReqID = 112
    QuoteID = 117
    OrigSendingTime = 122
    GapFillFlag = 123
    QuoteReqID = 131
    BidPx = 132
    OfferPx = 133
    BidSize = 134
    OfferSize = 135
    ResetSeqNumFlag = 141
    ExecType = 150
    LeavesQty = 151
    SecurityType = 167
    MaturityMonthYear = 200
    PutOrCall = 201
    StrikePrice = 202
    MaturityDay = 205
    DefBidSize = 293
    DefOfferSize = 294
    NoQuoteEntries = 295
    NoQuoteSets = 296
    QuoteAckStatus = 297
    QuoteCancelType = 298
    QuoteEntryID = 299
    QuoteRejectReason = 300
    QuoteResponseLevel = 301
    QuoteSetID = 302
    TotQuoteEntries = 304
    UnderlyingSymbol = 311
    RefTagID = 371
    RefMsgType = 372
    SessionRejectReason = 373
    ContraBroker = 375
    BusinessRejectRefID = 379
    BusinessRejectReason = 380
    NoContraBrokers = 382
    MaxMessageSize = 383
    ExpireDate = 432
    CxlRejResponseTo = 434
    ClearingFirm = 439
    MultiLegReportingType = 442
    SecondaryExecID = 527
    NoLegs = 555
    LegPositionEffect = 564
    LegSymbol = 600
    LegCFICode = 608
    LegMaturityDate = 611
    LegStrikePrice = 612
    LegRatioQty = 623
    LegSide = 624
    PriceImprovement = 639
    LegRefID = 654
    TrdType = 828
    QtyType = 854
    ContraAccountType = 6005
    Contingent = 7388
    ImprovePhaseID = 7900
    ExecutingParticipantID = 7901
    NoClearingData = 7904
    CombinedOrdType = 7906
    RoutingInst = 9303
    AuctionType = 9383
    SpecialTradeInd = 9459
    AddQty = 9461
    ContraLegPositionEffect = 9564
    TradeLiquidity = 9730
    SecurityAltID = 10455


_LABELS = {tag.value: f"{tag.name}({tag.value})" for tag in Tag}


def label(tag: int) -> str:
    """Name a tag for a person, as in `EndSeqNo(16)`."""
    return _LABELS.get(tag) or f"tag {tag}"
