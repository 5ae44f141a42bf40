#pragma once

#include <array>
#include <string_view>

/// The words that reading and writing share.
namespace cbc::namf {

inline constexpr std::string_view kJsonType = "application/json";
inline constexpr std::string_view kProblemType = "application/problem+json";
inline constexpr std::string_view kNgapType = "application/vnd.3gpp.ngap";

/// In the order of InformationClass.
inline constexpr std::array<std::string_view, 3> kClassNames{"PWS", "PWS-BCAL", "PWS-RF"};

/// How a GlobalRanNodeId names a node of LTE (TS 29.571 5.4.2).
struct EnbForm {
  std::string_view member;
  std::string_view prefix;
  int bits;
};

/// The first with a node's length is the one that is written.
inline constexpr std::array<EnbForm, 7> kEnbForms{{{"ngeNbId", "MacroNGeNB-", 20},
                                                   {"ngeNbId", "SMacroNGeNB-", 18},
                                                   {"ngeNbId", "LMacroNGeNB-", 21},
                                                   {"eNbId", "HomeeNB-", 28},
                                                   {"eNbId", "MacroeNB-", 20},
                                                   {"eNbId", "SMacroeNB-", 18},
                                                   {"eNbId", "LMacroeNB-", 21}}};

/// Zeros on the left fill the first digit.
constexpr int hex_digits(int bits) { return (bits + 3) / 4; }

}  // namespace cbc::namf
