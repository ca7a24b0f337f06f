#include "rdf/big_integer.h"

#include <boost/multiprecision/cpp_int.hpp>

namespace tercet::rdf {
namespace {

using BigInteger = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                 boost::multiprecision::et_off>;

}  // namespace

std::string BigSum(const std::string& a, const std::string& b) {
  return (BigInteger(a) + BigInteger(b)).str();
}

std::string BigProduct(const std::string& a, const std::string& b) {
  return (BigInteger(a) * BigInteger(b)).str();
}

std::string BigQuotient(const std::string& a, const std::string& b) {
  return (BigInteger(a) / BigInteger(b)).str();
}

}  // namespace tercet::rdf
