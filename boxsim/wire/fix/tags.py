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
    IDSource = 22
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
    SecurityID = 48
    SenderCompID = 49
    SendingTime = 52
    Side = 54
    Symbol = 55
    TargetCompID = 56
    Text = 58
    TimeInForce = 59
    TransactTime = 60
    ValidUntilTime = 62
    ExecBroker = 76
    OpenClose = 77
    PossResend = 97
    EncryptMethod = 98
    OrdRejReason = 103
    HeartBtInt = 108
    ClientID = 109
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
    NoRelatedSym = 146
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
    UnderlyingSecurityType = 310
    UnderlyingSymbol = 311
    UnderlyingMaturityMonthYear = 313
    UnderlyingMaturityDay = 314
    UnderlyingPutOrCall = 315
    UnderlyingStrikePrice = 316
    RatioQty = 319
    SecurityReqID = 320
    SecurityRequestType = 321
    SecurityResponseID = 322
    SecurityResponseType = 323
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
    MassStatusReqID = 584
    MassStatusReqType = 585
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
    UserRequestID = 923
    UserRequestType = 924
    UserStatus = 926
    ContraAccountType = 6005
    Contingent = 7388
    ImprovePhaseID = 7900
    ExecutingParticipantID = 7901
    NoClearingData = 7904
    CombinedOrdType = 7906
    RiskTeamStatus = 7926
    RoutingInst = 9303
    MultiLegPrice = 9379
    AuctionType = 9383
    SpecialTradeInd = 9459
    AddQty = 9461
    ContraLegPositionEffect = 9564
    TradeLiquidity = 9730
    SecurityAltID = 10455


# fmt: off
_UNLISTED_NAMES = {
    12: "Commission", 13: "CommType", 15: "Currency", 21: "HandlInst", 50: "SenderSubID",
    57: "TargetSubID", 63: "SettlmntTyp", 64: "FutSettDate", 65: "SymbolSfx", 78: "NoAllocs",
    79: "AllocAccount", 80: "AllocShares", 89: "Signature", 90: "SecureDataLen", 91: "SecureData",
    93: "SignatureLength", 95: "RawDataLength", 96: "RawData", 99: "StopPx", 100: "ExDestination",
    107: "SecurityDesc", 110: "MinQty", 111: "MaxFloor", 115: "OnBehalfOfCompID",
    116: "OnBehalfOfSubID", 126: "ExpireTime", 128: "DeliverToCompID", 129: "DeliverToSubID",
    142: "SenderLocationID", 143: "TargetLocationID", 203: "CoveredOrUncovered",
    204: "CustomerOrFirm", 207: "SecurityExchange", 231: "ContractMultiplier",
    336: "TradingSessionID", 354: "EncodedTextLen", 355: "EncodedText",
    369: "LastMsgSeqNumProcessed", 386: "NoTradingSessions", 440: "ClearingAccount",
}
"""The FIX 4.2 tags that clients often send, though BOX does not list them."""
# fmt: on

NAMES = _UNLISTED_NAMES | {tag.value: tag.name for tag in Tag}


def label(tag: int) -> str:
    """Name a tag for a person, as in `EndSeqNo(16)`."""
    return f"{NAMES[tag]}({tag})" if tag in NAMES else f"tag {tag}"
