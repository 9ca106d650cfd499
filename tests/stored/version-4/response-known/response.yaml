# A response that follows its opponent's range. This file is the BOT.
version: 1
response: response.policy
opponent: call
